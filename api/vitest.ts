import { describe } from "vitest";
import type { Outcome, TranscriptRecord } from "../core/record.ts";
import type { Suite } from "../core/suite.ts";
import { UsageError } from "../core/usage.ts";
import { type Target, targetSchema } from "../drivers/target.ts";
import { checked, type KeyPath } from "../drivers/target-check.ts";
import { readYamlFile } from "../drivers/yaml-file.ts";
import { ReportFolder } from "../reports/folder.ts";
import { writeReports } from "../reports/formats.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { registerRules } from "../runner/register.ts";
import { resolveTarget } from "../runner/resolve.ts";
import { Run } from "../runner/run.ts";

export type { Target };

const NOT_ASKED_FOR: Outcome = { verdict: "skip", message: "Filtered out by vitest.", leftOut: "selection" };

/**
 * Declares a vitest test for each rule of `suite`, a built-in one's name or your own. `target` has the
 * keys of a target file, or is the path of one. Reports are written only if it has `out`.
 */
export async function testSuite(suite: string | Suite, target: Target | string): Promise<void> {
  const inline = (path: KeyPath) => ["target", ...path.map(String)].join(".");
  const { value, placeOf } =
    typeof target === "string"
      ? readYamlFile(target, targetSchema)
      : { value: checked(targetSchema, target, inline), placeOf: inline };
  if (value.baseline)
    throw new UsageError(`${placeOf(["baseline"])}: only the command keeps a baseline; use skip here.`);
  const plan = resolveTarget(typeof suite === "string" ? await loadSuite(suite) : suite, value, { placeOf });
  const folder = value.out === undefined ? undefined : new ReportFolder(value.out);
  folder?.begin();
  const unsaved: TranscriptRecord[] = [];
  const run = new Run({
    ...plan,
    keep: (transcript) => folder?.keep(transcript) ?? `${unsaved.push(transcript) - 1}`,
  });
  const transcripts = folder?.transcripts ?? ((path: string) => unsaved[Number.parseInt(path, 10)]);
  const duts = Object.values(plan.duts).map(({ record }) => record.dut);
  describe(duts.join(", "), () => {
    registerRules(run, transcripts, async () => {
      const record = run.record(NOT_ASKED_FOR);
      folder?.save(record);
      if (folder) await writeReports(folder, record, value.format);
    });
  });
}
