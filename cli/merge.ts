import type { Command } from "commander";
import type { Format } from "../core/record.ts";
import { addFormatFlag } from "./report-flags.ts";

export function addMerge(program: Command): void {
  const command = program
    .command("merge")
    .description("join the shards of a run into one report")
    .argument("<dirs...>", "each shard's folder")
    .option("--out <dir>", "the report's folder (default: linkproof-report)");
  addFormatFlag(command).action(
    async (dirs: string[], { out, format }: { out?: string; format?: Format[] }) => {
      const { ReportFolder } = await import("../reports/folder.ts");
      const { mergeRuns } = await import("../reports/merge.ts");
      const { conclude } = await import("./conclude.ts");
      const folder = new ReportFolder(out ?? "linkproof-report");
      const shards = dirs.map((dir) => ReportFolder.open(dir));
      process.exitCode = await conclude(folder, mergeRuns(shards, folder), format);
    },
  );
}
