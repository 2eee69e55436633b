import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { onPath } from "../../drivers/command.ts";
import { warpWords } from "../../drivers/warp.ts";
import { linkproof, ROOT, requireTools, scratchFolders } from "../support/cli.ts";
import { reasonsFor, resultOf, rulesWith } from "../support/memory.ts";

requireTools("gcc", "rx", "/usr/bin/python3");

const folder = scratchFolders();
const judge = (command, more, env) =>
  linkproof(["run", "xmodem", "--role", "receiver", "--exec", command, "--warp", "10", ...more], {
    cwd: folder(),
    env,
  });

function compiled(source, ...flags) {
  const program = join(folder(), "program");
  execFileSync("gcc", ["-w", "-O1", "-o", program, source, "-lpthread", ...flags]);
  return program;
}

const PYTHON = `
import threading, time
real = lambda: float(open("/proc/uptime").read().split()[0])
for name, wait in [("sleep", time.sleep), ("Event", threading.Event().wait)]:
    felt_at, real_at = time.monotonic(), real()
    wait(2)
    print(name, time.monotonic() - felt_at, real() - real_at)
`;

test.for([
  ["C", 16, () => [compiled(join(ROOT, "tests/interop/duts/timers.c"))]],
  ["Python", 2, () => ["/usr/bin/python3", "-c", PYTHON]],
])(
  "each wait of a %s program lasts as long on its clock as asked, and no longer really",
  ([, waits, command]) => {
    const [env, ...words] = [...warpWords(20), ...command()];
    const lines = execFileSync(env, words, { encoding: "utf8" }).trim().split("\n");
    expect(lines).toHaveLength(waits);
    for (const [name, felt, real] of lines.map((line) => line.split(" "))) {
      expect(Number(felt), name).toBeGreaterThan(1.95);
      expect(Number(real), name).toBeLessThan(1.9);
    }
  },
);

test.concurrent("rx gets its real-time verdicts, and the record has the times that it felt", async ({
  expect,
}) => {
  const { record } = await judge("rx -c {out}", []);
  expect(reasonsFor(record, "fail", "inconclusive", "error")).toEqual([]);
  expect(rulesWith(record, "warn")).toEqual(["checksum-fallback", "start-period"]);
  expect(resultOf(record, "start-period").observed).toMatch(/after 1\d(\.\d)? s/);
  expect(record.roles[0].warp).toBe(10);
});

test.concurrent("a static program is run in real time, and the run says why", async ({ expect }) => {
  const source = join(folder(), "static.c");
  writeFileSync(source, "int main() { sleep(2); }");
  const { record, stdout } = await judge(compiled(source, "-static"), ["--only", "*.start"]);
  expect(stdout).toMatch(/real time despite --warp: .*linked statically/);
  expect(record.roles[0].warp).toBeUndefined();
});

test.concurrent("with no compiler, the run says so and goes on", async ({ expect }) => {
  const { code, stdout } = await judge(`${onPath("rx")} -c {out}`, ["--only", "*.start"], { PATH: folder() });
  expect([code, stdout]).toEqual([0, expect.stringContaining("no C compiler")]);
});
