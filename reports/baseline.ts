import { exitCode, type Result, type RunRecord } from "../core/record.ts";
import { count, matchesGlob } from "../core/text.ts";

/** A result as a CI system knows them. `broken` is no finding about the DUT. */
export interface CiOutcome {
  status: "passed" | "failed" | "broken" | "skipped";
  message: string;
}

export const isBroken = ({ verdict }: Result): boolean => verdict === "fail" || verdict === "warn";

const isListed = ({ baseline }: RunRecord, id: string) =>
  baseline?.known.some((glob) => matchesGlob(glob, id)) ?? false;

/** A known failure also accounts for the rules that it keeps from being decided. */
export function isKnown(record: RunRecord, result: Result): boolean {
  const { id, verdict, blockedBy } = result;
  if (isBroken(result)) return isListed(record, id);
  if (verdict !== "inconclusive" || !blockedBy) return false;
  return isListed(record, id) || (blockedBy.includes(".") && isListed(record, blockedBy));
}

export const isUnexpectedPass = (record: RunRecord, { id, verdict }: Result): boolean =>
  verdict === "pass" && isListed(record, id);

export const unmatchedEntry = (glob: string): string => `The baseline's entry ${glob} matches no rule.`;

/** The exit code of a run, with its baseline taken into account. */
export function runExit(record: RunRecord): 0 | 1 | 3 {
  const { results, strict, baseline } = record;
  if (baseline?.unmatched.length || results.some((result) => isUnexpectedPass(record, result))) return 1;
  const excused = results.map(
    (result): Result => (isKnown(record, result) ? { ...result, verdict: "pass", attempts: 1 } : result),
  );
  return exitCode({ results: excused, strict });
}

export function ciOutcome(record: RunRecord, result: Result): CiOutcome {
  const { verdict, message, attempts, blockedBy } = result;
  if (isKnown(record, result)) return { status: "skipped", message: `Known to the baseline. ${message}` };
  if (isUnexpectedPass(record, result))
    return { status: "failed", message: "Passed, but the baseline lists it as a known failure." };
  if (verdict === "pass" && attempts > 1 && record.strict)
    return {
      status: "failed",
      message: "Passed only at the second attempt, which --strict does not accept.",
    };
  const statuses = {
    pass: "passed",
    fail: "failed",
    warn: record.strict ? "failed" : "passed",
    // The rule that it builds on is the one to be shown red.
    inconclusive: blockedBy?.includes(".") ? "skipped" : "broken",
    skip: "skipped",
    error: "broken",
  } as const;
  return { status: statuses[verdict], message };
}

/** How the run compares with its baseline, a sentence a line. */
export function baselineLines(record: RunRecord): string[] {
  if (!record.baseline) return [];
  const { file, unmatched } = record.baseline;
  const broken = record.results.filter(isBroken);
  const fresh = broken.filter((result) => !isKnown(record, result));
  const stale = [
    ...record.results
      .filter((result) => isUnexpectedPass(record, result))
      .map(({ id }) => `Unexpected pass: ${id}.`),
    ...unmatched.map(unmatchedEntry),
  ];
  return [
    `Baseline ${file}: ${count(broken.length - fresh.length, "known failure")}, ${fresh.length} new.`,
    ...fresh.map(({ id, verdict }) => `New ${verdict === "fail" ? "failure" : "warning"}: ${id}.`),
    ...stale,
    ...(stale.length > 0 ? ["Take such entries out, by hand or with --update-baseline."] : []),
  ];
}
