import type { Command } from "commander";
import type { Format } from "../core/record.ts";
import { addFormatFlag } from "./report-flags.ts";

async function writeAgain(dir: string, formats: Format[]): Promise<string[]> {
  const { ClassFolder } = await import("../reports/grades/class-folder.ts");
  if (ClassFolder.isAt(dir)) {
    const { writeGrades } = await import("../reports/grades/write.ts");
    return (await writeGrades(new ClassFolder(dir), formats)).paths;
  }
  const { ReportFolder } = await import("../reports/folder.ts");
  const { writeReports } = await import("../reports/formats.ts");
  const { folder, record } = ReportFolder.open(dir);
  return writeReports(folder, record, formats);
}

export function addReport(program: Command): void {
  const command = program
    .command("report")
    .description("make the reports of a stored run or class again")
    .argument("[dir]", "its folder", "linkproof-report");
  addFormatFlag(command).action(async (dir: string, { format = [] }: { format?: Format[] }) => {
    console.log((await writeAgain(dir, format)).join("\n"));
  });
}
