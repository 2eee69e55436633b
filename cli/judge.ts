import { exitCode } from "../core/record.ts";
import { ReportFolder } from "../reports/folder.ts";
import { terminalReport } from "../reports/terminal.ts";
import { resolveTarget } from "../runner/resolve.ts";
import { Progress, paint } from "./progress.ts";
import type { GivenTarget } from "./target.ts";

const INTERRUPTED_EXIT = 130;

/** Runs a target, shows its progress and its report, and returns the exit code. */
export async function judge({ suite, target, placeOf }: GivenTarget, command?: string[]): Promise<number> {
  const plan = resolveTarget(suite, target, { placeOf });
  const folder = new ReportFolder(target.out ?? "linkproof-report");
  folder.begin();
  const rules = suite.roles.filter(({ name }) => name in plan.duts).flatMap((role) => role.rules);
  const progress = new Progress(rules.map(({ id }) => id));
  try {
    const { launch } = await import("../runner/launch.ts");
    await launch({ target, out: folder.path, command }, (result) => progress.show(result));
  } finally {
    progress.end();
  }
  const record = folder.load();
  console.log(`${terminalReport(record, folder.transcripts, paint)}Report: ${folder.path}`);
  return record.interrupted ? INTERRUPTED_EXIT : exitCode(record);
}
