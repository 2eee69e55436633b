import { UsageError } from "../core/usage.ts";
import { ReportFolder } from "../reports/folder.ts";
import { BaselineFile } from "../runner/baseline-file.ts";
import { resolveTarget } from "../runner/resolve.ts";
import { conclude } from "./conclude.ts";
import { Progress } from "./progress.ts";
import type { GivenTarget } from "./target.ts";

/** Runs a target, shows its progress and its report, and returns the exit code. */
export async function judge({ suite, target, placeOf }: GivenTarget, command?: string[]): Promise<number> {
  const plan = resolveTarget(suite, target, { placeOf });
  const updates = target["update-baseline"] ?? false;
  if (updates && !target.baseline) throw new UsageError("--update-baseline needs --baseline FILE.");
  const baseline = target.baseline ? new BaselineFile(target.baseline, suite, updates) : undefined;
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
  if (baseline) {
    if (updates && !record.interrupted) baseline.update(record);
    record.baseline = baseline.entries();
    folder.save(record);
  }
  return conclude(folder, record, target.format);
}
