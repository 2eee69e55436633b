import { join } from "node:path";
import { describe, test } from "vitest";
import { linkproof, ROOT, requireTools, scratchFolders } from "../support/cli.ts";
import { reasonsFor, resultOf, rulesWith } from "../support/memory.ts";

requireTools("rx", "sx", "/usr/bin/python3", "qemu-system-arm", "/usr/lib/u-boot/qemu_arm/u-boot.bin");

const folder = scratchFolders();
const dut = (name) => `'${join(ROOT, "tests/interop/duts", name)}'`;
const PYTHON = `/usr/bin/python3 ${dut("python-xmodem.py")}`;
const exec = (role, command, ...more) => ["run", "xmodem", "--role", role, "--exec", command, ...more];

const CASES = [
  {
    name: "rx on stdio",
    args: exec("receiver", "rx -c {out}"),
    warn: ["checksum-fallback", "start-period"],
    pass: ["long-blocks", "mixed-sizes", "give-up", "retries"],
  },
  {
    name: "rx on a pty",
    args: exec("receiver", "sh -c 'exec rx -c {out} <{tty} >{tty}'", "--quick"),
    pass: ["eot", "wrap"],
  },
  {
    name: "rx with checksums",
    args: exec("receiver", "rx {out}", "--quick", "--profile", "pic"),
    pass: ["start", "bad-check"],
  },
  { name: "sx", args: exec("sender", "sx {in}"), warn: ["late-c"], pass: ["garbled-ack", "patience"] },
  {
    name: "sx with 1K blocks",
    args: exec("sender", "sx -k {in}", "--quick"),
    warn: ["late-c"],
    pass: ["wrap"],
  },
  {
    name: "sx asked to stream",
    args: exec("sender", "sx {in}", "--profile", "1k-g", "--only", "*.stream"),
    fail: ["stream"],
  },
  {
    name: "python3-xmodem receiving",
    args: exec("receiver", `${PYTHON} receive {out}`),
    fail: ["duplicate", "garbage", "idle-nak", "out-of-sequence-cancel"],
    warn: ["empty-file", "false-eot", "give-up", "lone-can"],
    inconclusive: ["duplicate-at-wrap"],
    pass: ["checksum-fallback", "purge", "inner-padding", "long-blocks"],
  },
  {
    name: "python3-xmodem sending",
    args: exec("sender", `${PYTHON} send {in}`),
    warn: ["cancel", "late-c", "start-noise"],
  },
  {
    name: "xmodem.js",
    args: exec("receiver", `node ${dut("xmodem-js.cjs")} {peer.port} {out}`, "--quick"),
    fail: ["bad-check", "duplicate", "fragmented", "out-of-sequence-cancel"],
    warn: ["cancel", "false-eot"],
    inconclusive: ["duplicate-at-wrap", "nak-byte", "purge"],
    observed: { "bad-check": "ACK", duplicate: "silence for 10 s" },
  },
  {
    name: "U-Boot",
    args: ["run", "--target", join(ROOT, "examples/u-boot.yaml"), "--jobs", "4"],
    fail: ["inner-padding", "nak-byte", "out-of-sequence-cancel", "purge"],
    warn: ["cancel", "checksum-fallback", "false-eot"],
    pass: ["duplicate", "garbage", "give-up", "empty-file", "second-transfer", "start-period"],
    observed: { "inner-padding": "381 bytes instead of 384", "nak-byte": "C" },
  },
];

describe("xmodem on other people's programs", () => {
  test.concurrent.for(CASES)("$name", async ({ args, pass = [], observed = {}, ...others }, { expect }) => {
    const { code, record } = await linkproof(args, { cwd: folder() });
    const why = reasonsFor(record, "fail", "warn", "inconclusive", "error").join("\n");
    for (const verdict of ["fail", "warn", "inconclusive", "error"]) {
      expect(rulesWith(record, verdict), why).toEqual(others[verdict] ?? []);
    }
    expect(rulesWith(record, "pass")).toEqual(expect.arrayContaining(["clean-transfer", ...pass]));
    for (const [rule, text] of Object.entries(observed)) expect(resultOf(record, rule).observed).toBe(text);
    expect(code).toBe(others.fail ? 1 : 0);
  });
});
