import type { Format, RunRecord } from "../core/record.ts";
import { runExit } from "../reports/baseline.ts";
import type { ReportFolder } from "../reports/folder.ts";
import { writeReports } from "../reports/formats.ts";
import { terminalReport } from "../reports/terminal.ts";
import { paint } from "./progress.ts";

export const INTERRUPTED_EXIT = 130;

/** Shows a run's outcome, writes its reports, and returns its exit code. */
export async function conclude(
  folder: ReportFolder,
  record: RunRecord,
  formats?: Format | Format[],
): Promise<number> {
  process.stdout.write(terminalReport(record, folder.transcripts, paint));
  const paths = await writeReports(folder, record, formats);
  console.log(`Report: ${paths.join(", ")}`);
  return record.interrupted ? INTERRUPTED_EXIT : runExit(record);
}
