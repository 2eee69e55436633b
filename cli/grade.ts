import type { Command } from "commander";
import { numeric } from "./flag-values.ts";
import { addFormatFlag } from "./report-flags.ts";
import type { Flags } from "./target.ts";
import { addProtocolFlags, addRuleFlags } from "./target-flags.ts";

const DIFFERING_HELP: Record<string, string> = {
  "--target": "the class's target file (default: class.yaml)",
  "--out": "the folder of the grades (default: linkproof-grades)",
};

const HELP = `
Example:
  linkproof grade --target class.yaml submissions/*

Exit: 0 all have their score, whatever it is; 2 wrong usage; 3 some are flagged as not fully judged.`;

export function addGrade(program: Command): void {
  const command = program
    .command("grade")
    .description("build, judge and score a class's submissions")
    .argument("<folders...>", "one for each submission");
  addFormatFlag(addRuleFlags(addProtocolFlags(command)))
    .option("--shard <i/n>", "grade one of N parts of the class; merge joins them")
    .option("--warp <n>", "run the programs' clocks N times faster, and ours with them", numeric)
    .option("--fresh", "also run the submissions that have not changed")
    .option("--sandbox", "confine builds and programs with Bubblewrap (the default)")
    .option("--no-sandbox", "let them run with all your rights")
    .option("--decimal-comma", "write the CSV with decimal commas and semicolons")
    .addHelpText("after", HELP)
    .action(async (folders: string[], flags: Flags) => {
      const { gradeClass } = await import("./grade-class.ts");
      process.exitCode = await gradeClass(folders, flags);
    });
  for (const option of command.options)
    option.description = DIFFERING_HELP[option.long ?? ""] ?? option.description;
}
