import type { Command } from "commander";
import type { Format } from "../core/record.ts";
import { addFormatFlag } from "./report-flags.ts";

export function addReport(program: Command): void {
  const command = program
    .command("report")
    .description("make the reports of a stored run again")
    .argument("[dir]", "the run's folder", "linkproof-report");
  addFormatFlag(command).action(async (dir: string, { format }: { format?: Format[] }) => {
    const { ReportFolder } = await import("../reports/folder.ts");
    const { writeReports } = await import("../reports/formats.ts");
    const { folder, record } = ReportFolder.open(dir);
    console.log((await writeReports(folder, record, format)).join("\n"));
  });
}
