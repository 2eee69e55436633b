import { randomUUID } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, test, vi } from "vitest";
import { procFile } from "../../drivers/process-family.ts";
import { ROOT, requireTools, scratchFolders, startLinkproof } from "../support/cli.ts";
import { resultOf } from "../support/memory.ts";

requireTools("rx", "setsid", "bwrap");

const folder = scratchFolders();
const HOSTILE = `'${join(ROOT, "tests/interop/duts/hostile.sh")}'`;
const IMPATIENT = ["reply-timeout=2s", "nak-period=2s", "crc-period=2s"].flatMap((setting) => [
  "--set",
  setting,
]);

/** Starts a run whose processes and temporary files can be told from all others. */
function start(command, ...more) {
  const [mark, temporary] = [randomUUID(), folder()];
  const args = ["run", "xmodem", "--role", "receiver", "--exec", command, ...more];
  const run = startLinkproof(args, { cwd: folder(), env: { TMPDIR: temporary, MARK: mark } });
  const leftovers = () => [
    ...readdirSync("/proc")
      .filter((pid) => procFile(`${pid}/environ`).includes(mark))
      .map((pid) => procFile(`${pid}/cmdline`)),
    ...readdirSync(temporary),
  ];
  return { ...run, leftovers };
}

describe.concurrent("a DUT that misbehaves as a program", () => {
  test.for([
    ["silent", "fail", /never sent a byte/],
    ["echoes", "fail", /echoes what we send/],
    ["floods-link", "fail", /floods the link/],
    ["floods-requests", "fail", /floods the link/],
    ["floods-stderr", "fail", /flooded its stdout or stderr/],
    ["crashes", "fail", /ended by SIGSEGV/],
    ["escapes", "fail", /\\x1b\[2J/],
    ["stubborn", "pass", /outlived its link and SIGINT/],
    ["leaves-children", "pass", /left children running/],
  ])("%s", async ([how, verdict, said], { expect }) => {
    const run = start(`${HOSTILE} ${how} {out}`, "--only", "*.clean-transfer", ...IMPATIENT);
    const { code, stdout, record } = await run.done;
    expect(resultOf(record, "clean-transfer").verdict).toBe(verdict);
    expect(stdout).toMatch(said);
    expect(stdout).not.toContain("\x1b");
    expect(code).toBe(verdict === "pass" ? 0 : 1);
    expect(run.leftovers()).toEqual([]);
  });

  test("a crash in the sandbox is named by its signal", async ({ expect }) => {
    const { stdout } = await start(`${HOSTILE} crashes {out}`, "--sandbox", "--only", "*.clean-transfer")
      .done;
    expect(stdout).toMatch(/ended by SIGSEGV/);
  });

  test("a sandbox that cannot be made for one start is an error, not the DUT's failure", async ({
    expect,
  }) => {
    const { code, record } = await start("rx -c {out}", "--tty-as", "/dev/null/tty", "--only", "*.start")
      .done;
    expect(resultOf(record, "clean-transfer")).toMatchObject({
      verdict: "error",
      message: expect.stringContaining("Bubblewrap could not start"),
    });
    expect(code).toBe(3);
  });

  test("a second Ctrl-C ends a run that is slow to wind up, and leaves nothing", async ({ expect }) => {
    const run = start("sh -c 'trap \"\" INT; echo started >&2; while :; do :; done'");
    await vi.waitUntil(
      () => run.leftovers().some((each) => each.startsWith("/") && each.includes("sh\0-c")),
      60_000,
    );
    const insisting = setInterval(() => run.child.kill("SIGINT"), 300);
    const { code } = await run.done.finally(() => clearInterval(insisting));
    expect(code).toBe(130);
    expect(run.leftovers()).toEqual([]);
  });

  test.for(["SIGINT", "SIGTERM"])("%s writes the results so far", async (signal, { expect }) => {
    const run = start("rx -c {out}", "--only", "*.checksum-fallback", "--only", "*.start");
    await vi.waitUntil(() => run.output.stdout.includes("xmodem.receiver.start "), { timeout: 60_000 });
    run.child.kill(signal);
    const { code, record } = await run.done;
    expect([code, record.interrupted]).toEqual([130, true]);
    expect(resultOf(record, "start").verdict).toBe("pass");
    expect(resultOf(record, "checksum-fallback")).toMatchObject({
      verdict: "inconclusive",
      message: expect.stringMatching(/interrupted/),
    });
    expect(run.leftovers()).toEqual([]);
  });
});
