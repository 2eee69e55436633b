import { join } from "node:path";
import type { StudyRecord } from "../core/study.ts";
import { printable, seconds } from "../core/text.ts";
import { Interrupted } from "../core/usage.ts";
import { targetSchema } from "../drivers/target.ts";
import { checked } from "../drivers/target-check.ts";
import { studyPage } from "../reports/html/study.ts";
import { agreement, failuresOf, pointsCsv, runsCsv, sweepRows } from "../reports/study-tables.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { EfficiencyStudy, type StudyOptions } from "../tools/efficiency/study.ts";
import { outputFolder } from "../tools/output-folder.ts";
import { paint, StatusLine } from "./progress.ts";
import { tableLines } from "./table.ts";
import { parseSettings } from "./target.ts";

/** Keeps the figures of all sweeps in line. */
const NAME_WIDTH = 17;

export interface EfficiencyFlags extends Omit<StudyOptions, "set" | "programs"> {
  sender?: string;
  receiver?: string;
  ttyAs?: string;
  set?: string[];
  out: string;
}

function sweepTable(sweep: StudyRecord["sweeps"][number]): string {
  const rows = sweepRows(sweep).map(([name = "", ...figures]) => [name.padEnd(NAME_WIDTH), ...figures]);
  const [headings = "", ...lines] = tableLines(rows, (column) => column > 0);
  return [paint("bold", headings), ...lines, ""].join("\n");
}

export async function runEfficiency(
  suite: string,
  flags: EfficiencyFlags,
  signal: AbortSignal,
): Promise<number> {
  const programs = (["sender", "receiver"] as const).flatMap((part) => {
    const spec = { exec: flags[part], ...(flags.ttyAs !== undefined && { "tty-as": flags.ttyAs }) };
    const placeOf = ([key]: readonly PropertyKey[]) => (key === "exec" ? `--${part}` : `--${String(key)}`);
    return spec.exec === undefined ? [] : [[part, checked(targetSchema, spec, placeOf)]];
  });
  const options = { ...flags, set: parseSettings(flags.set), programs: Object.fromEntries(programs) };
  const study = new EfficiencyStudy(await loadSuite(suite), options);
  const save = outputFolder(flags.out);
  const began = Date.now();
  const status = new StatusLine(
    () => `${study.done}/${study.transfers} transfers, ${seconds(Date.now() - began)}`,
  );
  const hopeless = await study.run(signal).finally(() => status.end());
  if (hopeless) {
    console.log(`The first transfer failed, so nothing was measured. ${printable(hopeless)}`);
    return 1;
  }
  const { record } = study;
  save("efficiency.html", studyPage(record));
  save("efficiency.csv", pointsCsv(record));
  save("efficiency-runs.csv", runsCsv(record));
  for (const sweep of record.sweeps) console.log(sweepTable(sweep));
  const [failure] = record.sweeps.flatMap(({ points }) => points.flatMap(failuresOf));
  if (failure) console.log(`${paint("fail", "A transfer failed.")} ${printable(failure)}`);
  console.log(agreement(record));
  console.log(`Report: ${join(flags.out, "efficiency.html")}`);
  if (record.interrupted) throw new Interrupted();
  return failure ? 1 : 0;
}
