import { join } from "node:path";
import type { Format } from "../../core/record.ts";
import { dealtTo } from "../../core/shard.ts";
import { UsageError } from "../../core/usage.ts";
import { writeFormats } from "../formats.ts";
import { matrixPage } from "../html/matrix.ts";
import { submissionPage } from "../html/submission.ts";
import { type Part, wholeOf } from "../merge.ts";
import { ClassFolder, type ClassRecord } from "./class-folder.ts";
import { csvReport } from "./csv.ts";
import { gradescopeResults } from "./gradescope.ts";
import { type Row, score } from "./score.ts";

/** Scores a stored class, and writes all that is made of it. `formats` are added for each submission. */
export async function writeGrades(
  folder: ClassFolder,
  formats: Format | Format[] = [],
): Promise<{ rows: Row[]; paths: string[] }> {
  const course = folder.loadClass();
  const rows: Row[] = [];
  for (const name of dealtTo(course.shard, course.names)) {
    const own = folder.submission(name);
    const judged = course.pending.includes(name) ? undefined : own.judged();
    const row = score(name, course.rules, judged);
    rows.push(row);
    if (!judged) continue;
    own.write("index.html", submissionPage(row, judged, own.transcripts));
    own.writeJson("results.json", gradescopeResults(course, row, judged, own.transcripts));
    await writeFormats(
      own,
      judged.record,
      [formats].flat().filter((format) => format !== "html"),
    );
  }
  const files = { "index.html": matrixPage(course, rows), "grades.csv": csvReport(course, rows) };
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  return { rows, paths: Object.keys(files).map((name) => join(folder.path, name)) };
}

/** Gathers the shards of a class in `out`, as one run would have left them. */
export function mergeGrades(paths: readonly string[], out: ClassFolder): void {
  const shards = paths.map(
    (path): Part<ClassRecord> => ({
      folder: new ClassFolder(path),
      record: new ClassFolder(path).loadClass(),
    }),
  );
  const parts = wholeOf(shards, out);
  const [first] = parts;
  for (const { folder, record } of parts) {
    for (const key of ["linkproof", "suite", "profile", "seed", "rules", "names"] as const)
      if (JSON.stringify(record[key]) !== JSON.stringify(first.record[key]))
        throw new UsageError(
          `${first.folder.path} and ${folder.path} are not of one run: they differ in "${key}".`,
        );
  }
  for (const { folder, record } of parts) {
    for (const name of dealtTo(record.shard, record.names).filter((each) => !record.pending.includes(each)))
      new ClassFolder(folder.path).submission(name).copyTo(out.submission(name));
  }
  out.saveClass({
    ...first.record,
    shard: undefined,
    pending: parts.flatMap(({ record }) => record.pending),
  });
}
