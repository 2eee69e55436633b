import { accessSync, constants } from "node:fs";
import { realClock } from "../core/clock.ts";
import { count, messageOf, printable } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { endpoint } from "../drivers/endpoint.ts";
import type { EndpointSpec } from "../drivers/endpoint-spec.ts";
import { requireBubblewrap } from "../drivers/sandbox.ts";
import { systemBinding } from "../drivers/serial.ts";
import { measureLoopback } from "../drivers/serial-loopback.ts";
import { listAdapters } from "../drivers/serial-ports.ts";
import { cureForForbidden, ifShown } from "../drivers/serial-trouble.ts";
import { targetSchema } from "../drivers/target.ts";
import { LOOPBACK, listen } from "../drivers/tcp.ts";
import { temporaryFolder } from "../drivers/workspace.ts";
import { paint } from "./progress.ts";
import { type Flags, targetOfFlags } from "./target.ts";

const OLDEST_NODE = 20;
/** A round trip longer than this is the adapter's or the network's buffering, not the wire. */
const SLOW_MS = 10;
const REINSTALL = "Install linkproof again, on this machine and with this Node.";

interface Check {
  name: string;
  /** Only some features need it. */
  optional?: boolean;
  cure?: string;
  /** Says what it found, or throws what is wrong. */
  run(): Promise<string> | string;
}

const INSTALLATION: Check[] = [
  {
    name: "Node",
    run() {
      if (Number.parseInt(process.versions.node, 10) < OLDEST_NODE)
        throw new Error(`${process.version} is too old; install ${OLDEST_NODE} or later.`);
      return `${process.version} on ${process.platform} ${process.arch}`;
    },
  },
  {
    name: "rule runner",
    cure: REINSTALL,
    run: async () => `vitest ${(await import("vitest/node")).version}`,
  },
  { name: "serial driver", cure: REINSTALL, run: () => systemBinding().then(() => "loads") },
  {
    name: "temporary folder",
    cure: "Point TMPDIR at a folder that you may write.",
    async run() {
      await temporaryFolder().remove();
      return "can be written";
    },
  },
  {
    name: "TCP",
    async run() {
      (await listen({ host: LOOPBACK, port: 0 })).close();
      return `can listen on ${LOOPBACK}`;
    },
  },
  {
    name: "ptys",
    optional: true,
    async run() {
      const { Pty } = await import("../drivers/pty.ts");
      new Pty().close();
      return "can be made, for {tty}";
    },
  },
  {
    name: "sandbox",
    optional: true,
    run() {
      requireBubblewrap("--sandbox", true);
      return "Bubblewrap works";
    },
  },
  {
    name: "USB adapters",
    optional: true,
    async run() {
      const paths = (await listAdapters()).filter(({ usb }) => usb).map(({ path }) => path);
      const isAllowed = (path: string) =>
        ifShown(() => accessSync(path, constants.R_OK | constants.W_OK) ?? true);
      const forbidden = process.platform === "win32" ? undefined : paths.find((path) => !isAllowed(path));
      if (forbidden) throw new Error(`you may not open ${forbidden}. ${cureForForbidden(forbidden)}`);
      return paths.join(", ") || "none is plugged in";
    },
  },
];

function loopback(spec: EndpointSpec): Check {
  return {
    name: "loopback",
    async run() {
      // The echo is what is measured.
      const port = endpoint({ ...spec, echo: false }, 115200);
      const { latenciesMs, sent, lost, isIntact } = await port
        .open(new AbortController().signal)
        .then((link) => measureLoopback(link, realClock, spec["data-bits"]))
        .finally(() => port.close());
      const [median = 0, worst = 0] = [latenciesMs[latenciesMs.length >> 1], latenciesMs.at(-1)];
      const figures =
        `${spec.serial} at ${port.record.details.line}: latency ${median.toFixed(1)} ms (median of ` +
        `${latenciesMs.length}; worst ${worst.toFixed(1)} ms), ${lost} of ${count(sent, "byte")} lost`;
      if (lost > 0 || !isIntact)
        throw new Error(
          `${figures}${isIntact ? "" : ", some changed"}. Try a lower baud rate, shorter wires or another adapter.`,
        );
      const isSlow = median > SLOW_MS + 10_000 / (spec.baud ?? 115200);
      return isSlow
        ? `${figures}. That is slow: an FTDI adapter's latency timer can be set to 1 ms.`
        : figures;
    },
  };
}

/** Prints a line per check, and says whether all that is needed works. */
export async function runChecks(flags: Flags): Promise<boolean> {
  const spec = targetOfFlags(flags, targetSchema);
  const [stray] = Object.keys(spec);
  if (stray && !spec.serial) throw new UsageError(`--${stray} needs --serial.`);
  let isWell = true;
  for (const { name, optional, cure = "", run } of [
    ...INSTALLATION,
    ...(spec.serial ? [loopback(spec)] : []),
  ]) {
    const show = (mark: string, text: string) =>
      console.log(`${mark}  ${name.padEnd(17)} ${printable(text)}`);
    try {
      show(paint("pass", "ok  "), await run());
    } catch (error) {
      isWell &&= Boolean(optional);
      const [problem] = messageOf(error).split("\n");
      show(optional ? paint("warn", "note") : paint("fail", "FAIL"), `${problem} ${cure}`.trim());
    }
  }
  if (!spec.serial) console.log("\nTo measure an adapter, join its TX to its RX and add --serial PORT.");
  return isWell;
}
