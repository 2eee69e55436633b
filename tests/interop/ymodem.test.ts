import { join } from "node:path";
import { describe, test } from "vitest";
import { linkproof, ROOT, requireTools, scratchFolders } from "../support/cli.ts";
import { reasonsFor, resultOf, rulesWith } from "../support/memory.ts";

requireTools("rb", "sb", "qemu-system-arm", "/usr/lib/u-boot/qemu_arm/u-boot.bin");

const folder = scratchFolders();
const exec = (role, command, ...more) => [
  "run",
  "ymodem",
  "--role",
  role,
  "--exec",
  command,
  "--quick",
  ...more,
];
const only = (...names) => names.flatMap((name) => ["--only", `*.${name}`]);

const CASES = [
  {
    name: "rb",
    args: exec("receiver", "rb"),
    pass: ["file-name", "file-length", "batch", "batch-end-1k", "bad-header", "wrap", "duplicate-at-wrap"],
  },
  {
    name: "sb",
    args: exec("sender", "sb {in}"),
    warn: ["late-c", "long-name"],
    pass: ["file-length", "optional-fields", "header-format", "header-resend", "batch", "wrap"],
  },
  {
    name: "sb streaming 1K blocks",
    args: exec("sender", "sb -k {in}", "--profile", "g", ...only("stream", "batch")),
    pass: ["stream", "batch"],
  },
  {
    name: "U-Boot's loady",
    args: ["run", "--target", join(ROOT, "examples/u-boot-ymodem.yaml"), ...only("file-length", "batch-end")],
    pass: ["file-length", "batch-end"],
  },
];

describe("ymodem on other people's programs", () => {
  test.concurrent.for(CASES)("$name", async ({ args, pass, ...others }, { expect }) => {
    const { code, record } = await linkproof(args, { cwd: folder() });
    const why = reasonsFor(record, "fail", "warn", "inconclusive", "error").join("\n");
    for (const verdict of ["fail", "warn", "inconclusive", "error"]) {
      expect(rulesWith(record, verdict), why).toEqual(others[verdict] ?? []);
    }
    expect(rulesWith(record, "pass")).toEqual(expect.arrayContaining(["clean-transfer", ...pass]));
    expect(resultOf(record, "clean-transfer").notes ?? []).not.toContainEqual(
      expect.stringContaining("not checked"),
    );
    expect(code).toBe(0);
  });
});
