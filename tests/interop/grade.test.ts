import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, test, vi } from "vitest";
import { parse } from "yaml";
import { linkproof, MAIN, ROOT, requireTools, scratchFolders, startLinkproof } from "../support/cli.ts";

requireTools("rx", "bwrap", "prlimit");

const scratch = scratchFolders();
const TARGET = `suite: xmodem
role: receiver
only: ["*.duplicate", "*.transparency"]
set: { reply-timeout: 2s, nak-period: 2s, crc-period: 2s }
`;
const CLASS = `${TARGET}build: sh build\nexec: sh run {out}\n`;
const RECEIVES = 'exec rx -c "$1"';

function folderWith(files) {
  const root = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(root, name, ".."), { recursive: true });
    writeFileSync(join(root, name), content, { mode: 0o755 });
  }
  return root;
}

/** A class whose submissions are given as `name: [run, build]`, each a shell script. */
function classOf(submissions, more = "") {
  const scripts = Object.entries(submissions).flatMap(([name, [run, build = ""]]) => [
    [`${name}/run`, run],
    [`${name}/build`, build],
  ]);
  const cwd = folderWith({ "class.yaml": CLASS + more, ...Object.fromEntries(scripts) });
  const read = (path) => readFileSync(join(cwd, "linkproof-grades", path), "utf8");
  const rows = () =>
    read("grades.csv")
      .trim()
      .split("\r\n")
      .slice(1)
      .map((line) => line.replaceAll('"', "").split(","));
  const scores = () =>
    Object.fromEntries(rows().map(([name, status, score]) => [name, `${status} ${score}`.trim()]));
  return { cwd, read, scores, args: ["grade", ...Object.keys(submissions)] };
}

describe.concurrent("grade", () => {
  test("lets a submission that misbehaves cost only its own row", async ({ expect }) => {
    const outside = folderWith({ secret: "" });
    const { cwd, args, read, scores } = classOf(
      {
        good: [RECEIVES, `test ! -e ${outside}/secret`],
        odd: ["exit 1"],
        unbuilt: [RECEIVES, "echo 'main.c:1: <error>'; exit 2"],
        "slow-build": [RECEIVES, "sleep 1000"],
        "no-compiler": [RECEIVES],
        hangs: ["exec sleep 1000"],
        spins: ["while :; do :; done"],
        floods: ["exec yes '<script>'"],
        "fills-disk": ["for n in 1 2 3 4; do head -c 20000000 /dev/zero > $n; done; sleep 1000"],
      },
      `submissions:
  odd: { exec: "rx -c {out}" }
  slow-build: { build-timeout: 1s }
  no-compiler: { build: no-such-cc main.c }`,
    );
    const temporary = scratch();
    const { code } = await linkproof(args, { cwd, env: { TMPDIR: temporary } });
    expect(scores()).toEqual({
      ...{ good: "graded 3", odd: "graded 3", "no-compiler": "flagged" },
      ...{ unbuilt: "did not build 0", "slow-build": "did not build 0" },
      ...{ hangs: "graded 0", spins: "graded 0", floods: "graded 0", "fills-disk": "graded 0" },
    });
    expect(code).toBe(3);
    expect(read("submissions/unbuilt/index.html")).toContain("main.c:1: &lt;error&gt;");
    expect(read("submissions/fills-disk/report.json")).toContain("limit of 64 MiB of disk");
    for (const file of ["index.html", "report.json", "results.json", "linkproof.yaml"])
      expect(read(`submissions/good/${file}`)).not.toMatch(/slow-build|fills-disk|no-compiler/);
    expect([readdirSync(temporary), readdirSync(join(cwd, "good"))]).toEqual([[], ["build", "run"]]);
  });

  test("under --warp gives the scores of real time, and records the factor", async ({ expect }) => {
    const { cwd, args, read, scores } = classOf({ good: [RECEIVES], mute: ["exec sleep 1000"] });
    await linkproof([...args, "--warp", "4"], { cwd });
    expect(scores()).toEqual({ good: "graded 3", mute: "graded 0" });
    expect(JSON.parse(read("submissions/good/report.json")).roles[0].warp).toBe(4);
  });

  test("resumes after Ctrl-C, and runs again only what changed", async ({ expect }) => {
    const { cwd, args, read, scores } = classOf({ a: [RECEIVES], b: [RECEIVES, "sleep 1000"] });
    const first = startLinkproof(args, { cwd });
    await vi.waitFor(
      () =>
        expect(first.output.stdout).toMatch(/graded +a .*1\/2 submissions, (about .* left|waiting for b)/),
      60_000,
    );
    first.child.kill("SIGINT");
    expect((await first.done).code).toBe(130);
    expect(scores()).toEqual({ a: "graded 3", b: "not graded" });
    const before = read("submissions/a/report.json");

    writeFileSync(join(cwd, "b/build"), "");
    writeFileSync(join(cwd, "class.yaml"), `${CLASS}points: [{ rules: "*", total: 20 }]`);
    expect((await linkproof(args, { cwd })).stdout).toContain("1 unchanged");
    expect(scores()).toEqual({ a: "graded 20", b: "graded 20" });

    writeFileSync(join(cwd, "b/build"), "exit 1");
    await linkproof(args, { cwd });
    expect(scores()).toEqual({ a: "graded 20", b: "did not build 0" });
    expect(read("submissions/a/report.json")).toBe(before);
  });

  test("in shards merges to the grades of one run", async ({ expect }) => {
    const { cwd, args, read } = classOf({ a: [RECEIVES], b: ["", "exit 1"], c: ["exit 0"] });
    const shard = (index) => linkproof([...args, "--shard", `${index}/2`, "--out", `s${index}`], { cwd });
    await Promise.all([shard(1), shard(2), linkproof([...args, "--out", "whole"], { cwd })]);
    expect(readdirSync(join(cwd, "s2/submissions"))).toEqual(["b"]);
    expect((await linkproof(["merge", "s2", "s1"], { cwd })).code).toBe(0);
    expect(read("grades.csv")).toBe(read("../whole/grades.csv"));
  });
});

describe.concurrent("the example for", () => {
  const example = (name) => readFileSync(join(ROOT, "examples/ci", name), "utf8");
  // What npm would have installed.
  const bin = folderWith({
    linkproof: `#!/bin/sh\nexec '${process.execPath}' '${MAIN}' "$@"`,
    npx: '#!/bin/sh\nshift && exec "$@"',
  });
  const shell = (script, cwd, env) =>
    promisify(execFile)("bash", ["-ec", script], {
      cwd,
      env: { ...process.env, ...env, PATH: `${bin}:${process.env.PATH}` },
    });
  const ours = (lines) => lines.filter((line) => line?.includes("linkproof")).join("\n");
  const project = (exec) => folderWith({ "linkproof.yaml": `${TARGET}exec: ${exec}` });

  test("GitHub Actions judges in shards and writes the job's summary", async ({ expect }) => {
    const { judge, report } = parse(example("github-actions.yml")).jobs;
    const script = ({ steps }) => ours(steps.map(({ run }) => run));
    const cwd = project("rx -c {out}");
    await Promise.all(
      judge.strategy.matrix.shard.map((n) => shell(script(judge).replace(/\$\{\{ matrix.shard }}/g, n), cwd)),
    );
    await shell(script(report), cwd, { GITHUB_STEP_SUMMARY: "job.md" });
    expect(readFileSync(join(cwd, "job.md"), "utf8")).toMatch(/Conforms as far as tested[\s\S]*3 pass/);
  });

  test("GitLab CI fails in its last job, and leaves the JUnit file", async ({ expect }) => {
    const { judge, report } = parse(example("gitlab-ci.yml"));
    const cwd = project('"false"');
    await Promise.all(
      [1, 2].map((n) => shell(ours(judge.script), cwd, { CI_NODE_INDEX: n, CI_NODE_TOTAL: judge.parallel })),
    );
    await expect(shell(ours(report.script), cwd)).rejects.toMatchObject({ code: 1 });
    expect(existsSync(join(cwd, report.artifacts.reports.junit))).toBe(true);
  });

  test("Gradescope leaves a score in results.json", async ({ expect }) => {
    const cwd = folderWith({
      "source/class.yaml": CLASS,
      "submission/run": RECEIVES,
      "submission/build": "",
      "results/.keep": "",
    });
    cpSync(join(ROOT, "examples/ci/gradescope/run_autograder"), join(cwd, "run_autograder"));
    await shell("./run_autograder", cwd);
    expect(JSON.parse(readFileSync(join(cwd, "results/results.json"), "utf8"))).toMatchObject({ score: 3 });
  });
});

test.concurrent("run writes a baseline, passes by it, and fails once it is stale", async ({ expect }) => {
  const cwd = folderWith({ "linkproof.yaml": `${TARGET}baseline: known.yaml\nformat: junit` });
  const judge = (...args) => linkproof(["run", "--exec", ...args], { cwd });
  expect(await judge("false")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--update-baseline"),
  });
  expect((await judge("false", "--update-baseline", "--out", "before")).code).toBe(0);
  expect(await judge("rx -c {out}")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Unexpected pass"),
  });
  expect(readFileSync(join(cwd, "linkproof-report/junit.xml"), "utf8")).toContain('failures="1"');
  expect(await linkproof(["diff", "linkproof-report", "before/report.json"], { cwd })).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/Newly broken\n.*clean-transfer +pass -> fail/),
  });
});
