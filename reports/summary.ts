// What a run's verdicts come to.
import type { Result, RunRecord } from "../core/record.ts";
import { count, printable, shellWord } from "../core/text.ts";
import { VERDICTS, type Verdict } from "../core/verdict.ts";

/** The verdicts that occur, and how often. */
export const verdictCounts = (results: readonly Result[]): { verdict: Verdict; amount: number }[] =>
  VERDICTS.map((verdict) => ({
    verdict,
    amount: results.filter((result) => result.verdict === verdict).length,
  })).filter(({ amount }) => amount > 0);

/** Such as "30 pass, 2 fail". */
export const tally = (results: readonly Result[]): string =>
  verdictCounts(results)
    .map(({ verdict, amount }) => `${amount} ${verdict}`)
    .join(", ");

/** The command that runs one rule again. */
export function rerunCommand({ command, roles }: RunRecord, { id }: Result): string | undefined {
  const role = roles.length > 1 ? ["--role", roleName({ id })] : [];
  return command && printable(["linkproof", ...command, ...role, "--only", id].map(shellWord).join(" "));
}

export const roleName = ({ id }: { id: string }): string => id.split(".").at(-2) ?? "";

export interface Conclusion {
  tone: Verdict;
  headline: string;
  detail: string;
}

/** The answer to "does it conform?". A baseline does not change it. */
export function conclusion({ results, interrupted }: RunRecord): Conclusion {
  const having = (...verdicts: Verdict[]) => results.filter(({ verdict }) => verdicts.includes(verdict));
  const [failed, warned, open] = [having("fail"), having("warn"), having("inconclusive", "error")];
  const judged = having("pass", "fail", "warn");
  const required = judged.filter(({ level }) => level === "must").length;
  const leftOut = results.filter((result) => result.leftOut);
  const are = ({ length }: unknown[]) => (length === 1 ? "is" : "are");
  const detail = [
    interrupted && "The run was interrupted.",
    judged.length === 0 && "No rule was judged.",
    failed.length > 0 && `It breaks ${failed.length} of the ${count(required, "required rule")} judged.`,
    failed.length === 0 &&
      required > 0 &&
      `It breaks none of the ${count(required, "required rule")} judged.`,
    warned.length > 0 && `${count(warned.length, "advised rule")} ${are(warned)} not followed.`,
    open.length > 0 && `${count(open.length, "rule")} could not be decided.`,
    leftOut.length > 0 && `${count(leftOut.length, "rule")} ${are(leftOut)} left out of this run.`,
  ]
    .filter(Boolean)
    .join(" ");
  if (failed.length > 0) return { tone: "fail", headline: "Does not conform", detail };
  if (open.length > 0 || judged.length === 0)
    return { tone: "inconclusive", headline: "Not decided", detail };
  const reservations = [leftOut.length > 0 && " as far as tested", warned.length > 0 && ", with warnings"];
  const headline = `Conforms${reservations.filter(Boolean).join("")}`;
  return { tone: warned.length > 0 ? "warn" : "pass", headline, detail };
}

export const blockedCount = ({ results }: RunRecord, { id }: Result): number =>
  results.filter(({ blockedBy }) => blockedBy === id).length;

/** What to mend, most urgent first: by verdict, then by how many other rules wait on it. */
export function findings(record: RunRecord): Result[] {
  return (["fail", "error", "warn"] as const).flatMap((verdict) =>
    record.results
      .filter((result) => result.verdict === verdict)
      .sort((a, b) => blockedCount(record, b) - blockedCount(record, a)),
  );
}

/** The rules with no finding either way, by reason. */
export function untested({ results }: RunRecord): Map<string, Result[]> {
  const reasons = new Map<string, Result[]>();
  for (const result of results.filter(({ verdict }) => ["skip", "inconclusive", "error"].includes(verdict)))
    reasons.set(result.message, [...(reasons.get(result.message) ?? []), result]);
  return reasons;
}
