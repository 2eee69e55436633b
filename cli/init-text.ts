import { stringify } from "yaml";
import { settingsByName } from "../core/settings.ts";
import { profileNamed, type Suite } from "../core/suite.ts";
import { LINK_KEYS } from "../drivers/endpoint-spec.ts";
import { bestChoice, listAdapters } from "../drivers/serial-ports.ts";
import { type Target, targetSchema } from "../drivers/target.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { resolveTarget } from "../runner/resolve.ts";
import { type Flags, targetOfFlags } from "./target.ts";

const COMMENT_COLUMN = 34;

const STEPS = String.raw`
# Before each rule, a DUT that stays up can be reset. Keep the steps that fit your bench.
# reset:
#   - { pulse: dtr, for: 100ms }
#   - { run: ./power-cycle.sh }
#   - { send: "reboot\r" }
#   - { prompt: "Press the reset button" }
#   - { wait: 1s }

# Then these bring it to where the protocol starts.
# prepare:
#   - { send: "\r", expect: "> " }

# After a transfer, these find out what it stored.
# readback:
#   - { send: "crc\r", expect: "(?<crc32>[0-9a-f]{8})" }
`;

const explained = (entry: string, about: string) => `${entry.padEnd(COMMENT_COLUMN)} # ${about}`;

const scalar = (value: unknown) =>
  stringify(value, { lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true }).trim();

/** The USB adapter, if there is just one; otherwise a name that opens nothing until the user has chosen. */
async function likelyPort(): Promise<string> {
  const all = await listAdapters();
  const [only, another] = all.filter(({ usb }) => usb);
  return only && !another ? bestChoice(only, all) : "YOUR-PORT";
}

function settingLines(suite: Suite, profile: string): string[] {
  const values: Record<string, unknown> = { ...profileNamed(suite, profile).settings };
  const lines = Object.entries(settingsByName(suite.settable)).flatMap(([name, { key, setting }]) =>
    values[key] === undefined
      ? []
      : explained(`#   ${name}: ${scalar(setting.show(values[key]))}`, setting.about),
  );
  return lines.length > 0
    ? ["", "# Changes to the profile's settings; these are its own values.", "# set:", ...lines]
    : [];
}

/** A target file with the keys that the flags give, and the others that a bench may need as comments. */
export async function targetText(name: string, flags: Flags): Promise<string> {
  const suite = await loadSuite(name);
  const roles = suite.roles.map((role) => role.name);
  const target: Target = { suite: name, role: roles[0], ...targetOfFlags(flags, targetSchema) };
  if (!LINK_KEYS.some((key) => key in target)) target.serial = await likelyPort();
  resolveTarget(suite, target, { placeOf: ([key]) => (key ? `--${String(key)}` : "") });
  const line = (key: keyof Target, example: unknown, about: string) =>
    explained(`${key in target ? "" : "# "}${key}: ${scalar(target[key] ?? example)}`, about);
  const profile = String(target.profile ?? suite.defaultProfile);
  return [
    `# ${suite.title}. "linkproof run" reads this file; flags override it.`,
    `suite: ${scalar(name)}`,
    line("role", "", `what the DUT is: ${roles.join(", ")}`),
    line("profile", profile, `the edition: ${Object.keys(suite.profiles).join(", ")}`),
    "",
    '# The link: keep one. "linkproof ports" lists the adapters.',
    line("serial", "/dev/ttyUSB0", "a path, usb:0403:6001, sn:A50285BI or rfc2217://HOST:PORT"),
    line("connect", "127.0.0.1:5760", "the DUT listens, and we dial it"),
    line("listen", 5760, "the DUT dials us"),
    line("exec", "./program {tty}", "a program, started afresh for each rule"),
    "",
    "# The serial line.",
    line("baud", suite.baud ?? 115200, "any rate that the adapter has"),
    line("data-bits", 8, "7 or 8"),
    line("parity", "none", "none, even or odd"),
    line("stop-bits", 1, "1 or 2"),
    line("flow", "none", "none, rtscts or xonxoff"),
    line("framing-error", "break", "made by break or baud, or none"),
    line("pace", "2ms", "a pause after each byte, for a slow device"),
    line("echo", true, "on a single wire: drop our own bytes"),
    ...settingLines(suite, suite.profiles[profile] ? profile : suite.defaultProfile),
    STEPS,
  ].join("\n");
}
