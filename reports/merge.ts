import { resolve } from "node:path";
import type { Result, RunRecord } from "../core/record.ts";
import type { Shard } from "../core/shard.ts";
import { UsageError } from "../core/usage.ts";
import type { Verdict } from "../core/verdict.ts";
import { allFacts, changedFacts, type Fact, roleList, setUpFacts } from "./facts.ts";
import type { ReportFolder } from "./folder.ts";

export interface Part<T = RunRecord> {
  folder: ReportFolder;
  record: T;
}

/** Every shard runs the clean exchange. Where they disagree on it, the gravest verdict stands. */
const GRAVITY: Verdict[] = ["fail", "warn", "error", "inconclusive", "pass", "skip"];

/** The parts in order. Throws unless they are all the shards of one whole, each once, and none lies in `out`. */
export function wholeOf<T extends { shard?: Shard }>(
  parts: Part<T>[],
  out: ReportFolder,
): [Part<T>, ...Part<T>[]] {
  const count = parts[0]?.record.shard?.count ?? 0;
  const byIndex = new Map<number, Part<T>>();
  for (const part of parts) {
    const { path } = part.folder;
    const { shard } = part.record;
    if (!shard) throw new UsageError(`${path} was not run with --shard.`);
    if (shard.count !== count)
      throw new UsageError(
        `${path} is one of ${shard.count} shards, but ${parts[0]?.folder.path} is one of ${count}.`,
      );
    const twin = byIndex.get(shard.index);
    if (twin) throw new UsageError(`${twin.folder.path} and ${path} are both shard ${shard.index}/${count}.`);
    if (resolve(path) === resolve(out.path))
      throw new UsageError(`${path} is one of the shards: give another --out.`);
    byIndex.set(shard.index, part);
  }
  const partAt = (index: number) => {
    const part = byIndex.get(index);
    if (!part) throw new UsageError(`shard ${index}/${count} is missing.`);
    return part;
  };
  return [partAt(1), ...Array.from({ length: count - 1 }, (_, index) => partAt(index + 2))];
}

function commonFacts(record: RunRecord): Fact[] {
  const selected = record.results.filter(({ leftOut }) => leftOut !== "selection");
  return [
    ...setUpFacts(record),
    ["Role", roleList(record, ", ")],
    ["Baseline", record.baseline?.known.join(", ") ?? ""],
    ...selected.map(({ id }): Fact => [id, "selected"]),
  ];
}

/** Writes the record and transcripts that one run of all the shards' rules would have left in `out`. */
export function mergeRuns(shards: Part[], out: ReportFolder): RunRecord {
  const parts = wholeOf(shards, out);
  const [first] = parts;
  const notes = parts.flatMap(({ folder, record }) => {
    const [difference] = changedFacts(first.record, record, commonFacts);
    if (difference)
      throw new UsageError(`${first.folder.path} and ${folder.path} are not of one run. ${difference}.`);
    // Each machine may have its own port, board or build.
    const isShared = ([name]: Fact) =>
      [first.record, record].every((run) => new Map(allFacts(run)).has(name));
    const others = changedFacts(first.record, record, (run) => allFacts(run, setUpFacts).filter(isShared));
    return [
      ...record.notes,
      ...others.map((fact) => `Shard ${record.shard?.index} differs from shard 1. ${fact}`),
    ];
  });
  out.begin();
  const results = first.record.results.map((own): Result => {
    const candidates = parts.flatMap(({ folder, record }) =>
      record.results
        .filter(({ id, leftOut }) => id === own.id && leftOut !== "shard")
        .map((result) => ({ folder, result })),
    );
    candidates.sort(
      ({ result: a }, { result: b }) =>
        GRAVITY.indexOf(a.verdict) - GRAVITY.indexOf(b.verdict) || b.attempts - a.attempts,
    );
    const { folder, result } = candidates[0] ?? { folder: first.folder, result: own };
    out.copyTranscripts(result, folder);
    return result;
  });
  const records = parts.map(({ record }) => record);
  const merged: RunRecord = {
    ...first.record,
    startedAt: records.map(({ startedAt }) => startedAt).sort()[0] ?? first.record.startedAt,
    durationMs: Math.max(...records.map(({ durationMs }) => durationMs)),
    interrupted: records.some(({ interrupted }) => interrupted) || undefined,
    shard: undefined,
    notes: [...new Set(notes)],
    // A rule may learn more of the DUT, such as its firmware version, in one shard only.
    roles: first.record.roles.map((role, index) => ({
      ...role,
      details: Object.assign(
        {},
        role.details,
        ...records.toReversed().map(({ roles }) => roles[index]?.details),
      ),
    })),
    results,
  };
  out.save(merged);
  return merged;
}
