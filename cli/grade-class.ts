import type { Format } from "../core/record.ts";
import { count, printable, shorten } from "../core/text.ts";
import type { ClassFolder } from "../reports/grades/class-folder.ts";
import { isSettled, type Row, scoreText } from "../reports/grades/score.ts";
import { writeGrades } from "../reports/grades/write.ts";
import { classSchema } from "../runner/grade/class-file.ts";
import { Grading } from "../runner/grade/grading.ts";
import { INTERRUPTED_EXIT } from "./conclude.ts";
import { isLive, paint, StatusLine } from "./progress.ts";
import { type Flags, givenWith } from "./target.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const TONES = {
  graded: "pass",
  "did not build": "fail",
  flagged: "inconclusive",
  "not graded": "skip",
} as const;

const rowLine = (row: Row) =>
  `${paint(TONES[row.status], row.status.padEnd(13))} ${printable(row.name).padEnd(28)} ${`${scoreText(row)} / ${row.most}`.padStart(12)}`;

function progressText({ done, all, leftMs, awaited }: Grading["progress"]): string {
  const tally = `${done}/${all} submissions`;
  if (awaited.length === 0 || leftMs === undefined) return tally;
  // The last rules are those that wait longest, which no average foretells.
  if (leftMs < 10_000) return `${tally}, waiting for ${shorten(printable(awaited.join(", ")), 50)}`;
  const minutes = leftMs / 60_000;
  return `${tally}, about ${minutes >= 1.5 ? `${Math.round(minutes)} min` : `${Math.ceil(minutes * 12) * 5} s`} left`;
}

/** Writes a class's reports, sums them up, and returns the exit code. */
export async function concludeClass(folder: ClassFolder, formats?: Format | Format[]): Promise<number> {
  const { rows, paths } = await writeGrades(folder, formats);
  const tally = Object.keys(TONES)
    .map((status) => [rows.filter((row) => row.status === status).length, status])
    .flatMap(([amount, status]) => (amount ? `${amount} ${status}` : []));
  console.log();
  for (const { name, note } of rows.filter(({ status }) => status === "flagged"))
    console.log(printable(`${name}: ${note}`));
  console.log(
    paint("bold", `${count(rows.length, "submission")}: ${tally.join(", ") || "none in this shard"}`),
  );
  console.log(`Grades: ${paths.join(", ")}`);
  return rows.every(isSettled) ? 0 : 3;
}

export async function gradeClass(folders: readonly string[], flags: Flags): Promise<number> {
  const { suite, target, placeOf } = await givenWith(classSchema, undefined, {
    target: "class.yaml",
    ...flags,
  });
  const grading = new Grading(suite, target, folders, placeOf);
  for (const note of grading.course.notes) console.error(`linkproof: ${printable(note)}`);
  const unchanged = flags.fresh ? 0 : await grading.resume();
  if (unchanged > 0) console.log(`${unchanged} unchanged, and not run again.`);

  const status = new StatusLine(() => progressText(grading.progress));
  const interrupt = () => grading.interrupt();
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    await grading.run((row, isRetry) => {
      const remarks = [isRetry && "tried again", !isLive && progressText(grading.progress)].filter(Boolean);
      status.print(`${rowLine(row)}  ${paint("dim", remarks.join("; "))}`);
    });
  } finally {
    status.end();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
  const exit = await concludeClass(grading.folder, target.format);
  if (!grading.isInterrupted) return exit;
  console.log("Interrupted. The same command, without --fresh, goes on from here.");
  return INTERRUPTED_EXIT;
}
