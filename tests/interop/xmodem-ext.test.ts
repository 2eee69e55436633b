import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { Random } from "../../core/random.ts";
import { padded } from "../../suites/xmodem/sender.ts";
import { linkproof, requireTools, scratchFolders } from "../support/cli.ts";
import { reasonsFor, resultOf, rulesWith } from "../support/memory.ts";

requireTools("rx", "sx");

const folder = scratchFolders();
const FILE = new Random("fallback").bytes(2500);

describe.concurrent("xmodem-ext falls back for lrzsz, which knows nothing of it", () => {
  test.for([
    ["receiver", "sx", "base"],
    ["receiver", "sx -k", "fi"],
    ["sender", "rx -c", "fi"],
    ["sender", "rx", "base"],
  ])("the reference %s with %s", async ([role, program, profile], { expect }) => {
    const cwd = folder();
    writeFileSync(join(cwd, "in.bin"), FILE);
    const own = role === "sender" ? ["--in", "in.bin"] : ["--out", "out.bin"];
    const command = `sh -c 'cd "$0" && exec ${program} ${role === "sender" ? "out.bin" : "in.bin"}' '${cwd}'`;
    const args = ["peer", "xmodem-ext", "--role", role, "--profile", profile, ...own, "--exec", command];
    const { code, stderr } = await linkproof(args, { cwd });
    expect(code, stderr).toBe(0);
    expect(readFileSync(join(cwd, "out.bin"))).toEqual(padded(FILE, 128));
  });

  test.for([
    [
      "sender",
      "sx {in}",
      "plain XMODEM/CRC blocks",
      ["checksum-mode", "crc-mode", "nak-resend", "plain-blocks"],
    ],
    ["receiver", "rx -c {out}", "C", ["duplicate", "unaware-sender"]],
  ])(
    "as the %s, %s fails once and is judged in plain XMODEM",
    async ([role, command, observed, pass], { expect }) => {
      const only = [...pass, "exact-size"].flatMap((name) => ["--only", `*.${name}`]);
      const { record } = await linkproof(["run", "xmodem-ext", "--role", role, "--exec", command, ...only], {
        cwd: folder(),
      });
      const why = reasonsFor(record, "fail", "warn", "inconclusive", "error").join("\n");
      expect(rulesWith(record, "fail", "warn", "error"), why).toEqual(["clean-transfer"]);
      expect(resultOf(record, "clean-transfer").observed).toBe(observed);
      expect([rulesWith(record, "pass"), rulesWith(record, "inconclusive")], why).toEqual([
        pass,
        ["exact-size"],
      ]);
    },
  );
});
