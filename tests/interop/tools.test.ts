import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { describe, test, vi } from "vitest";
import { Random } from "../../core/random.ts";
import { shellWord } from "../../core/text.ts";
import { linkproof, MAIN, ROOT, requireTools, scratchFolders, startLinkproof } from "../support/cli.ts";

requireTools("rx", "sx", "sb", "socat", "/usr/bin/python3", "/usr/bin/chromium");

const scratch = scratchFolders();
const FILE = Buffer.from(new Random("file").bytes(4096));
const PYTHON = `/usr/bin/python3 ${shellWord(join(ROOT, "tests/interop/duts/python-xmodem.py"))}`;

function folderWithFile() {
  const cwd = scratch();
  writeFileSync(join(cwd, "file"), FILE);
  return cwd;
}

const soon = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 50 });
const processesWith = (mark) =>
  readdirSync("/proc").filter((pid) => {
    try {
      return readFileSync(`/proc/${pid}/environ`, "latin1").includes(mark);
    } catch {
      return false;
    }
  });

describe.concurrent("cable", () => {
  test("sx delivers a file to rx through a noisy line, and decode reads the recording", async ({
    expect,
  }) => {
    const cwd = folderWithFile();
    const ends = ["--a", "exec:sx file", "--b", "exec:rx -c copy"];
    const noise = [
      "--baud",
      "115200",
      "--delay",
      "2ms",
      "--ber",
      "5e-5",
      "--fault",
      "corrupt the third block",
    ];
    const { code, stdout } = await linkproof(
      ["cable", "xmodem", ...ends, ...noise, "--record", "line.pcapng"],
      { cwd },
    );
    expect(stdout).toMatch(/a -> b {2}block \d+ .* bit errors\n.*a <- b {2}NAK/);
    expect([code, readFileSync(join(cwd, "copy"))]).toEqual([0, FILE]);

    const faults = Number(/a -> b: .* (\d+) with a fault/.exec(stdout)[1]);
    const decoded = await linkproof(["decode", "xmodem", "line.pcapng", "--json"], { cwd });
    const blocks = decoded.stdout
      .trim()
      .split("\n")
      .map(JSON.parse)
      .filter(({ kind }) => kind === "block");
    expect([blocks.filter(({ ok }) => ok).length, blocks.filter(({ ok }) => !ok).length]).toEqual([
      32,
      faults,
    ]);
  });

  test("two peers meet on its ptys once it is plugged in again, and q removes them", async ({
    expect,
    onTestFinished,
  }) => {
    const cwd = folderWithFile();
    const cable = spawn(
      process.execPath,
      [MAIN, "cable", "feup", "--a", "pty:a", "--b", "pty:b", "--fer", "0.2"],
      { cwd },
    );
    onTestFinished(() => cable.kill());
    let shown = "";
    cable.stdout.on("data", (text) => (shown += text));
    await soon(() => shown.includes("b: b ("));
    cable.stdin.write("u");
    const peer = (...words) =>
      linkproof(["peer", "feup", "--set", "timeout=500ms", "--set", "retries=200", ...words], { cwd });
    const peers = [
      peer("--role", "receiver", "--serial", "./b", "--out", "in/"),
      peer("--role", "sender", "--serial", "./a", "--in", "file"),
    ];
    await soon(() => /SET .* the cable is unplugged/.test(shown));
    cable.stdin.write("u");
    expect((await Promise.all(peers)).map(({ code }) => code)).toEqual([0, 0]);
    expect(readFileSync(join(cwd, "in/file"))).toEqual(FILE);
    cable.stdin.write("q");
    expect(await once(cable, "exit")).toEqual([0, null]);
    expect(readdirSync(cwd).sort()).toEqual(["file", "in"]);
  });

  test("what one end says before the other is there is kept", async ({ expect }) => {
    const cwd = scratch();
    const ends = [
      "--a",
      "exec:head -c 1000000 /dev/zero",
      "--b",
      "exec:sh -c 'sleep 1; socat -u TCP:{peer} CREATE:copy'",
    ];
    expect((await linkproof(["cable", ...ends, "--quiet"], { cwd })).code).toBe(0);
    expect(readFileSync(join(cwd, "copy"))).toHaveLength(1_000_000);
  });

  test("bytes of a guarded protocol are damaged only with --allow-writes", async ({ expect }) => {
    const cwd = scratch();
    const words = [
      "cable",
      "msp",
      "--a",
      "exec:sh -c 'sleep 1; head -c 2000 /dev/zero'",
      "--b",
      "exec:dd of=copy",
      "--quiet",
    ];
    const refused = await linkproof([...words, "--ber", "1"], { cwd });
    expect([refused.code, refused.stderr, readdirSync(cwd)]).toEqual([
      2,
      expect.stringContaining("need --allow-writes"),
      [],
    ]);
    expect((await linkproof(words, { cwd, input: "n" })).stdout).toContain("Noise needs --allow-writes");
    expect(readFileSync(join(cwd, "copy"))).toEqual(Buffer.alloc(2000));
    await linkproof([...words, "--ber", "1", "--allow-writes"], { cwd });
    expect(readFileSync(join(cwd, "copy"))).toEqual(Buffer.alloc(2000, 0xff));
  });

  test("a program that fails is named, with its last words", async ({ expect }) => {
    const ends = ["--a", "exec:sh -c 'echo no luck >&2; exit 4'", "--b", "exec:cat"];
    const { code, stdout } = await linkproof(["cable", ...ends], { cwd: scratch() });
    expect([code, stdout]).toEqual([
      1,
      expect.stringContaining("a: the program exited with code 4\n   no luck"),
    ]);
  });
});

describe.concurrent("explore", () => {
  test.for([
    ["receiver", "rx -c {out}"],
    ["sender", "sx {in}"],
  ])("finds nothing in the %s of lrzsz", async ([role, exec], { expect }) => {
    const words = [
      "explore",
      "xmodem",
      "--role",
      role,
      "--exec",
      exec,
      "--runs",
      "6",
      "--faults",
      "corrupt,duplicate,split",
    ];
    const { code, stdout } = await linkproof(words, { cwd: scratch() });
    expect([code, stdout]).toEqual([0, expect.stringContaining("nothing found by 6 runs")]);
  });

  test("finds that python3-xmodem cancels on garbage, and its file replays that", async ({ expect }) => {
    const cwd = scratch();
    const exec = ["--exec", `${PYTHON} receive {out}`];
    const found = await linkproof(
      ["explore", "xmodem", "--role", "receiver", ...exec, "--faults", "garbage", "--jobs", "1"],
      { cwd },
    );
    expect(found.stdout).toMatch(/did not arrive, in run \d+, with 1 fault.*fault: garbage.*\|<- CAN/s);
    const replay = ["explore", "--replay", /--replay (\S+)/.exec(found.stdout)[1]];
    const again = await linkproof([...replay, ...exec], { cwd });
    expect(again.stdout).toContain("did not arrive, with 1 of 1 fault");
    const other = await linkproof([...replay, "--exec", "rx -c {out}"], { cwd });
    expect([other.code, other.stdout]).toEqual([
      0,
      expect.stringContaining("arrived whole, with 1 of 1 fault"),
    ]);
  });
});

test.concurrent("peer takes a batch from sb", async ({ expect }) => {
  const cwd = folderWithFile();
  writeFileSync(join(cwd, "note"), "hello");
  const { code } = await linkproof(
    ["peer", "ymodem", "--role", "receiver", "--exec", "sb file note", "--out", "in/"],
    { cwd },
  );
  expect([code, readFileSync(join(cwd, "in/file")), readFileSync(join(cwd, "in/note"), "utf8")]).toEqual([
    0,
    FILE,
    "hello",
  ]);
});

test.concurrent("efficiency measures sx and rx, and its page draws each point", async ({ expect }) => {
  const cwd = scratch();
  const programs = ["--sender", "sx {in}", "--receiver", "rx -c {out}"];
  const effort = ["--sweep", "delay", "--delay", "0,40ms", "--frames", "8", "--repeats", "1"];
  expect((await linkproof(["efficiency", "xmodem", ...programs, ...effort], { cwd })).code).toBe(0);
  const rows = readFileSync(join(cwd, "linkproof-report/efficiency.csv"), "utf8").trim().split("\n").slice(1);
  const figures = rows.map((row) => row.split(",").map(Number));
  expect(figures.map((row) => row[14].toFixed(3))).toEqual(["0.764", "0.232"]);
  for (const row of figures) expect(row[9]).toBeLessThanOrEqual(row[14]);

  const browser = await chromium.launch({ executablePath: "/usr/bin/chromium", args: ["--no-sandbox"] });
  try {
    const page = await browser.newPage({ viewport: { width: 400, height: 800 } });
    await page.goto(`file://${cwd}/linkproof-report/efficiency.html`);
    expect(await page.locator("svg[role=img] circle").count()).toBe(2);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(400);
  } finally {
    await browser.close();
  }
});

const SILENT = "sh -c 'touch \"$TMPDIR/../started\"; exec sleep 100' {tty}";

test.concurrent.for([
  [130, "explore", "xmodem", "--role", "receiver", "--exec", SILENT],
  [130, "efficiency", "feup", "--receiver", SILENT],
  [130, "peer", "xmodem", "--role", "receiver", "--exec", SILENT],
  [0, "cable", "--a", "pty:link", "--b", `exec:${SILENT}`],
])("Ctrl-C exits %i from %s and leaves nothing behind", async ([exit, ...words], { expect }) => {
  const cwd = scratch();
  const TMPDIR = join(cwd, "tmp");
  mkdirSync(TMPDIR);
  const { child, done } = startLinkproof(words, { cwd, env: { TMPDIR } });
  await soon(() => existsSync(join(cwd, "started")));
  child.kill("SIGINT");
  expect((await done).code).toBe(exit);
  expect([readdirSync(cwd).sort(), readdirSync(TMPDIR), processesWith(TMPDIR)]).toEqual([
    ["started", "tmp"],
    [],
    [],
  ]);
});
