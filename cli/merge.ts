import type { Command } from "commander";
import type { Format } from "../core/record.ts";
import { addFormatFlag } from "./report-flags.ts";

interface MergeFlags {
  out?: string;
  format?: Format[];
}

async function merge(dirs: string[], { out, format }: MergeFlags): Promise<number> {
  const { ClassFolder } = await import("../reports/grades/class-folder.ts");
  if (dirs.some(ClassFolder.isAt)) {
    const { mergeGrades } = await import("../reports/grades/write.ts");
    const { concludeClass } = await import("./grade-class.ts");
    const folder = new ClassFolder(out ?? "linkproof-grades");
    mergeGrades(dirs, folder);
    return concludeClass(folder, format);
  }
  const { ReportFolder } = await import("../reports/folder.ts");
  const { mergeRuns } = await import("../reports/merge.ts");
  const { conclude } = await import("./conclude.ts");
  const folder = new ReportFolder(out ?? "linkproof-report");
  return conclude(folder, mergeRuns(dirs.map(ReportFolder.open), folder), format);
}

export function addMerge(program: Command): void {
  const command = program
    .command("merge")
    .description("join the shards of a run, or of a class, into one")
    .argument("<dirs...>", "each shard's folder")
    .option("--out <dir>", "the folder to write (default: linkproof-report, or linkproof-grades)");
  addFormatFlag(command).action(async (dirs: string[], flags: MergeFlags) => {
    process.exitCode = await merge(dirs, flags);
  });
}
