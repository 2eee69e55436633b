import { join } from "node:path";
import type { Format, RunRecord } from "../core/record.ts";
import { fileNameOf, type ReportFolder } from "./folder.ts";
import { htmlReport } from "./html/report.ts";
import { junitReport } from "./junit.ts";
import { markdownReport } from "./markdown.ts";
import { pcapngReport } from "./pcapng.ts";

/** Writes one format of a record into its folder, and returns the name of the file or subfolder. */
type Writer = (folder: ReportFolder, record: RunRecord) => string | Promise<string>;

const oneFile =
  (name: string, render: typeof junitReport): Writer =>
  (folder, record) => {
    folder.write(name, render(record, folder.transcripts));
    return name;
  };

const WRITERS: Record<Format, Writer> = {
  html: oneFile("index.html", htmlReport),
  junit: oneFile("junit.xml", junitReport),
  markdown: oneFile("summary.md", markdownReport),
  pcapng(folder, record) {
    for (const result of record.results) {
      const transcript = result.transcript && folder.transcripts(result.transcript);
      if (transcript)
        folder.write(`pcapng/${fileNameOf(result.id)}.pcapng`, pcapngReport(record, result, transcript));
    }
    return "pcapng";
  },
  async allure(folder, record) {
    const { writeAllureResults } = await import("./allure.ts");
    return writeAllureResults(folder, record);
  },
};

/** Returns the paths that it wrote. */
export async function writeFormats(
  folder: ReportFolder,
  record: RunRecord,
  formats: readonly Format[],
): Promise<string[]> {
  const paths: string[] = [];
  for (const format of new Set(formats)) paths.push(join(folder.path, await WRITERS[format](folder, record)));
  return paths;
}

/** Writes a run's page and any further formats. */
export const writeReports = (
  folder: ReportFolder,
  record: RunRecord,
  formats: Format | readonly Format[] = [],
): Promise<string[]> => writeFormats(folder, record, ["html" as const, formats].flat());
