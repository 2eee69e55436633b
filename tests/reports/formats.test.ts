import { describe, expect, test } from "vitest";
import { htmlReport } from "../../reports/html/report.ts";
import { junitReport } from "../../reports/junit.ts";
import { markdownReport } from "../../reports/markdown.ts";
import { conclusion, findings } from "../../reports/summary.ts";
import { plain, terminalReport } from "../../reports/terminal.ts";
import { resultOf } from "../support/memory.ts";
import { hostileRun, id, runOn } from "./runs.ts";

const [correct, faulty, hostile] = await Promise.all([runOn(), runOn("duplicate"), hostileRun()]);
const withResults = (...results) => ({
  ...correct.record,
  results: results.map((result, place) => ({ ...correct.record.results[0], id: id(`r${place}`), ...result })),
});

describe("the conclusion", () => {
  const [pass, fail, warn] = ["pass", "fail", "warn"].map((verdict) => ({ verdict }));
  test.each([
    ["Conforms", [pass, { verdict: "skip" }]],
    ["Conforms, with warnings", [pass, warn]],
    ["Conforms as far as tested", [pass, { verdict: "skip", leftOut: "selection" }]],
    ["Not decided", [pass, { verdict: "inconclusive" }]],
    ["Not decided", [pass, { verdict: "error" }]],
    ["Not decided", [{ verdict: "skip" }]],
    ["Does not conform", [pass, fail, { verdict: "error" }]],
  ])("is %s for %j", (headline, results) =>
    expect(conclusion(withResults(...results)).headline).toBe(headline),
  );

  test("puts first the failure on which other rules wait", () => {
    const record = withResults(warn, fail, fail, { verdict: "inconclusive", blockedBy: id("r2") });
    expect(findings(record).map((result) => result.id)).toEqual(["r2", "r1", "r0"].map(id));
  });
});

test("JUnit counts what it lists, and gives a failure its ladder", () => {
  const xml = junitReport(faulty.record, faulty.transcripts);
  const { length } = faulty.record.results;
  expect(xml.match(/<testcase /g)).toHaveLength(length);
  expect(xml).toContain(
    `tests="${length}" failures="1" errors="0" skipped="${xml.match(/<skipped /g).length}"`,
  );
  expect(xml).toMatch(/name="xmodem.receiver.duplicate".*><failure message="Expected[^<]*fault: duplicate/);
});

test("JUnit fails a warning only when strict, and tells the bench's trouble from the DUT's", () => {
  const record = withResults({ verdict: "warn" }, { verdict: "error" }, { verdict: "inconclusive" });
  expect(junitReport(record, correct.transcripts)).toContain('failures="0" errors="2"');
  expect(junitReport({ ...record, strict: true }, correct.transcripts)).toContain('failures="1" errors="2"');
});

test("Markdown leads with the answer and the failure", () => {
  const [, headline, , table] = markdownReport(faulty.record, faulty.transcripts).split("\n\n");
  expect(headline).toBe("## ❌ xmodem receiver: Does not conform");
  expect(table).toContain("| ❌ fail | xmodem.receiver.duplicate | Expected the 384 bytes");
});

describe("hostile text", () => {
  const { record, transcripts } = hostile;
  test.each([htmlReport, junitReport, markdownReport, (...run) => terminalReport(...run, plain)])(
    "leaves no control character in format %#",
    (format) => {
      const text = format(record, transcripts);
      expect(text).toMatch(/\\x1b/);
      expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cf}\p{Cs}\uffff]/u);
    },
  );

  test("forms no tag, link, mention or table cell in Markdown", () => {
    const text = markdownReport(record, transcripts);
    expect(text.match(/````.*/g)).toEqual(["````text", "````"]);
    const live = text.replace(/^````text$.*?^````$/gms, "").replace(/\\./g, "");
    expect(live).not.toMatch(/<script|<img|\]\(|https:\/\/|@all|\| a \|/);
  });
});

describe("the page", () => {
  test("stays small when every rule is flooded, and keeps the offending frame", () => {
    const flood = Array.from({ length: 2100 }, (_, at) => ({
      at,
      from: "dut",
      label: `junk ${at}`,
      hex: "3c".repeat(500),
      problem: "bad",
      offending: at === 1500,
    }));
    const record = withResults(...Array(8).fill({ verdict: "fail" }));
    const page = htmlReport(record, () => ({ events: flood }));
    expect(page.match(/junk 1500<\/span><b>bad<\/b><b>✗ This breaks the rule/g)).toHaveLength(8);
    expect(page.length).toBeLessThan(5_000_000);
    expect(page).toMatch(/\d+ more are in transcripts/);
  });

  test("marks the byte that a fault changed", () => {
    const { events } = faulty.transcripts(resultOf(faulty.record, "bad-check").transcript);
    const [, value] = /changed from .. to (..)/.exec(events.find(({ fault }) => fault).fault);
    expect(htmlReport(faulty.record, faulty.transcripts)).toContain(`<mark>${value}</mark>`);
  });

  test("is made without the transcripts too", () => {
    expect(htmlReport(faulty.record, () => undefined)).toContain("duplicate.1.json was not there");
  });
});
