import type { Command } from "commander";

export function addDiff(program: Command): void {
  program
    .command("diff")
    .description("show what changed between two runs")
    .argument("<before>", "a run's folder, or its report.json")
    .argument("<after>", "another")
    .addHelpText("after", "\nExit: 1 if a rule is newly broken, else 0.")
    .action(async (before: string, after: string) => {
      const { ReportFolder } = await import("../reports/folder.ts");
      const { diffReport } = await import("../reports/diff.ts");
      const { paint } = await import("./progress.ts");
      const { text, isWorse } = diffReport(
        ReportFolder.open(before).record,
        ReportFolder.open(after).record,
        paint,
      );
      console.log(text);
      process.exitCode = isWorse ? 1 : 0;
    });
}
