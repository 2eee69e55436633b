import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseShard } from "../../core/shard.ts";
import { baselineLines, runExit } from "../../reports/baseline.ts";
import { diffReport } from "../../reports/diff.ts";
import { ReportFolder } from "../../reports/folder.ts";
import { junitReport } from "../../reports/junit.ts";
import { mergeRuns } from "../../reports/merge.ts";
import { plain } from "../../reports/terminal.ts";
import { BaselineFile } from "../../runner/baseline-file.ts";
import { xmodem } from "../../suites/xmodem/index.ts";
import { scratchFolders } from "../support/cli.ts";
import { resultOf } from "../support/memory.ts";
import { id, runOn, store } from "./runs.ts";

const scratch = scratchFolders();
const [correct, faulty, blocking] = await Promise.all([runOn(), runOn("duplicate"), runOn("bad-check")]);

function fileWith(content) {
  const path = join(scratch(), "known.yaml");
  writeFileSync(path, content);
  return path;
}

const against = ({ record }, ...known) => ({
  ...record,
  baseline: new BaselineFile(fileWith(`schema: 1\nknown: ${JSON.stringify(known)}`), xmodem, false).entries(),
});

describe("a baseline", () => {
  test.each([
    ["a known failure", faulty, [id("duplicate")], 0, "1 known failure, 0 new"],
    ["a known failure, by a glob", faulty, ["*.dupl*"], 0, "1 known failure, 0 new"],
    ["a new failure", faulty, [], 1, "New failure: xmodem.receiver.duplicate"],
    ["an unexpected pass", correct, [id("duplicate")], 1, "Unexpected pass: xmodem.receiver.duplicate"],
    ["an entry that matches nothing", correct, [id("duplicat")], 1, "duplicat matches no rule"],
    ["an entry for a rule that was left out", correct, [id("wrap"), "xmodem.sender.eot"], 0, "0 new"],
  ])("with %s", (_, run, known, exit, said) => {
    const record = against(run, ...known);
    expect(runExit(record)).toBe(exit);
    expect(baselineLines(record).join("\n")).toContain(said);
    expect(junitReport(record, run.transcripts).includes("<failure")).toBe(exit === 1);
  });

  test("accounts for a rule that a known failure blocks, but not for the bench's trouble", () => {
    expect(resultOf(blocking.record, "nak-byte").verdict).toBe("inconclusive");
    const record = structuredClone(against(blocking, id("bad-check")));
    expect(runExit(record)).toBe(0);
    resultOf(record, "bad-check").verdict = "error";
    expect(runExit(record)).toBe(3);
  });

  test("is updated with its comments, and the entries of rules that did not run", () => {
    const entries = [`${id("wrap")} # ticket 12`, id("transparency"), "gone"];
    const path = fileWith(`# Ours.\nschema: 1\nknown:\n${entries.map((entry) => `  - ${entry}\n`).join("")}`);
    new BaselineFile(path, xmodem, true).update(faulty.record);
    expect(readFileSync(path, "utf8")).toBe(
      `# Ours.\nschema: 1\nknown:\n  - ${entries[0]}\n  - ${id("duplicate")}\n`,
    );
  });

  test.each([correct, faulty, blocking])("that was just written passes its run", ({ record }) => {
    const path = join(scratch(), "new/known.yaml");
    new BaselineFile(path, xmodem, true).update(record);
    expect(runExit({ ...record, baseline: new BaselineFile(path, xmodem, false).entries() })).toBe(0);
  });

  test.each([
    ["suite: xmodem\n", /is not a baseline/],
    ["schema: 2\nfailures: {}\n", /up to schema 1/],
    ["schema: 1\nknwon: []\n", /:2:1.*Did you mean "known"/],
    ["schema: 1\nknown: [3]\n", /known.0: must be text/],
  ])("%j is refused, even for an update", (content, error) => {
    expect(() => new BaselineFile(fileWith(content), xmodem, true)).toThrow(error);
  });
});

describe("diff", () => {
  const diff = (a, b) => diffReport(a, b, plain);

  test("names what broke, what was fixed and what else differs", () => {
    const worse = diff(correct.record, { ...faulty.record, seed: 2 });
    expect(worse.isWorse).toBe(true);
    expect(worse.text).toMatch(
      /Seed: 1 -> 2\n\nNewly broken\n {2}xmodem.receiver.duplicate +pass -> fail\n +now: Expected/,
    );
    const better = diff(faulty.record, correct.record);
    expect(better).toEqual({
      isWorse: false,
      text: expect.stringMatching(/^Fixed\n.*duplicate +fail -> pass/m),
    });
  });

  test("does not call a rule fixed that was merely left out", () => {
    const results = faulty.record.results.filter(({ verdict }) => verdict !== "fail");
    expect(diff(faulty.record, { ...faulty.record, results }).text).toMatch(
      /^Other changes.*\n.*fail -> absent/,
    );
  });

  test("ignores dates and durations", () => {
    const later = { ...faulty.record, startedAt: "2030-01-01T00:00:00.000Z", durationMs: 5 };
    expect(diff(faulty.record, later).text).toMatch(/^No verdict changed/);
  });
});

describe("shards", async () => {
  const runs = await Promise.all(
    [1, 2, 3].map((index) => runOn("bad-check", { shard: { index, count: 3 } })),
  );
  const parts = () => runs.map((run) => ReportFolder.open(store(new ReportFolder(scratch()), run).path));

  test("merge to the results and transcripts of an unsharded run", () => {
    const out = new ReportFolder(scratch());
    mergeRuns(parts().reverse(), out);
    const times = { startedAt: expect.any(String), durationMs: expect.any(Number) };
    expect(out.load()).toEqual({ ...blocking.record, ...times });
    for (const { transcript } of blocking.record.results.filter((result) => result.transcript))
      expect(out.transcripts(transcript)).toEqual(blocking.transcripts(transcript));
  });

  test("judge each rule once, the clean exchange apart", () => {
    const judged = runs.flatMap(({ record }) => record.results.slice(1).filter(({ leftOut }) => !leftOut));
    expect(judged).toHaveLength(5);
  });

  test("that disagree on the clean exchange merge to its failure", () => {
    const all = parts();
    all[1].record.results[0].verdict = "fail";
    expect(mergeRuns(all, new ReportFolder(scratch())).results[0].verdict).toBe("fail");
  });

  test.each([
    [(all) => all.slice(0, 2), /shard 3\/3 is missing/],
    [(all) => [...all, all[1]], /are both shard 2\/3/],
    [([a, b, c]) => [a, b, { ...c, record: { ...c.record, seed: 7 } }], /not of one run. Seed: 1 -> 7/],
    [([a]) => [{ ...a, record: correct.record }], /was not run with --shard/],
  ])("that make no whole are refused (%#)", (spoil, error) => {
    expect(() => mergeRuns(spoil(parts()), new ReportFolder(scratch()))).toThrow(error);
  });

  test("are not overwritten by their merge", () => {
    const all = parts();
    expect(() => mergeRuns(all, all[0].folder)).toThrow(/give another --out/);
  });

  test.each(["0/2", "3/2", "1", "a/b", "1/0", "-1/2"])("%s is none", (text) => {
    expect(() => parseShard(text)).toThrow(/is not I\/N/);
  });
});
