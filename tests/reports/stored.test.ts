import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ReportFolder } from "../../reports/folder.ts";
import { writeFormats } from "../../reports/formats.ts";
import { ClassFolder } from "../../reports/grades/class-folder.ts";
import { writeGrades } from "../../reports/grades/write.ts";
import { BaselineFile } from "../../runner/baseline-file.ts";
import { xmodem } from "../../suites/xmodem/index.ts";
import { ROOT, scratchFolders } from "../support/cli.ts";

const scratch = scratchFolders();

// These files are what users have on their disks. Never change them: add a folder for a new schema.
function sample() {
  const path = scratch();
  cpSync(join(ROOT, "tests/reports/stored/schema-1"), path, { recursive: true });
  return { path, run: join(path, "submissions/ana") };
}

const TRANSCRIPT = "transcripts/xmodem.receiver.duplicate.1.json";

describe("what schema 1 stored", () => {
  test("a run opens, with its transcripts", async () => {
    const { folder, record } = ReportFolder.open(sample().run);
    expect(record.results.map(({ verdict }) => verdict)).toEqual(["pass", "fail", "skip"]);
    const [page, xml] = await writeFormats(folder, record, ["html", "junit", "markdown", "pcapng"]);
    expect(readFileSync(page, "utf8")).toContain("Injected fault: duplicate");
    expect(readFileSync(xml, "utf8")).toContain("Block 2 was stored twice.");
  });

  test("a class opens", async () => {
    const { rows } = await writeGrades(new ClassFolder(sample().path));
    expect(rows).toMatchObject([{ name: "ana", status: "graded", earned: 1, most: 2 }]);
  });

  test("a baseline opens", () => {
    const { known } = new BaselineFile(join(sample().path, "baseline.yaml"), xmodem, false).entries();
    expect(known).toEqual(["xmodem.receiver.duplicate"]);
  });
});

describe("a stored file", () => {
  function changed(name, change) {
    const { run } = sample();
    writeFileSync(join(run, name), change(readFileSync(join(run, name), "utf8")));
    return run;
  }

  test.each([
    [(text) => text.slice(0, 200), /cannot read .*report.json: .*JSON/],
    [() => "[]", /is not a run's record: it has no schema number/],
    [(text) => text.replace('"schema": 1', '"schema": 2'), /has schema 2, and this linkproof reads up to 1/],
    [(text) => text.replace('"verdict": "fail"', '"verdict": "bad"'), /is damaged.*results.1.verdict/],
  ])("that cannot be used says why (%#)", (change, error) => {
    expect(() => ReportFolder.open(changed("report.json", change))).toThrow(error);
  });

  test.each([
    (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text) => text.replace("{", '{ "fromALaterRelease": true,'),
  ])("opens after Windows or a later release saved it (%#)", (change) => {
    expect(ReportFolder.open(changed("report.json", change)).record.suite).toBe("xmodem");
  });

  test("that is a damaged transcript is named", () => {
    const folder = new ReportFolder(changed(TRANSCRIPT, (text) => text.replace('"dut"', '"them"')));
    expect(() => folder.transcripts(TRANSCRIPT)).toThrow(/duplicate.1.json is damaged.*events.0.from/);
  });

  test("outside the transcripts' folder is not read", () => {
    const folder = new ReportFolder(sample().run);
    expect(folder.transcripts(`transcripts/../${TRANSCRIPT}`)).toBeUndefined();
  });
});

test("a new run removes the last one's reports, but not a user's files", async () => {
  const { folder, record } = ReportFolder.open(sample().run);
  await writeFormats(folder, record, ["html", "junit", "pcapng"]);
  for (const own of ["summary.md", "pcapng/mine.pcapng"]) folder.write(own, "mine");
  folder.begin();
  const names = [
    "index.html",
    "junit.xml",
    "pcapng/xmodem.receiver.duplicate.pcapng",
    "summary.md",
    "pcapng/mine.pcapng",
  ];
  expect(names.filter((name) => existsSync(join(folder.path, name)))).toEqual(names.slice(3));
});

test("a folder that cannot be made is a usage error", () => {
  const file = join(sample().path, "baseline.yaml");
  for (const path of [join(file, "out"), "/proc/no-such/out"])
    expect(() => new ReportFolder(path).begin()).toThrow(/cannot write the report to/);
});
