import { join } from "node:path";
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
import { parseSettings } from "./target.ts";

export interface EfficiencyFlags extends Omit<StudyOptions, "set" | "programs"> {
  sender?: string;
  receiver?: string;
  ttyAs?: string;
  set?: string[];
  out: string;
}

function aligned(rows: readonly string[][]): string[] {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const cell = (text: string, column: number) =>
    column === 0 ? text.padEnd(Math.max(17, widthOf(0))) : text.padStart(widthOf(column));
  return rows.map((row, index) =>
    index === 0 ? paint("bold", row.map(cell).join("  ")) : row.map(cell).join("  "),
  );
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
  for (const sweep of record.sweeps) console.log(`${aligned(sweepRows(sweep)).join("\n")}\n`);
  const [failure] = record.sweeps.flatMap(({ points }) => points.flatMap(failuresOf));
  if (failure) console.log(`${paint("fail", "A transfer failed.")} ${printable(failure)}`);
  console.log(agreement(record));
  console.log(`Report: ${join(flags.out, "efficiency.html")}`);
  if (record.interrupted) throw new Interrupted();
  return failure ? 1 : 0;
}
