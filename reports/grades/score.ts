import type { Result, RunRecord } from "../../core/record.ts";
import { count } from "../../core/text.ts";
import { roleName } from "../summary.ts";
import type { Judged, MarkedRule } from "./class-folder.ts";

export interface Mark {
  rule: MarkedRule;
  result?: Result;
  /** `unjudged` is neither earned nor lost. */
  outcome: "earned" | "lost" | "unjudged";
}

/** One submission, scored. */
export interface Row {
  name: string;
  status: "graded" | "did not build" | "flagged" | "not graded";
  marks: Mark[];
  earned: number;
  unjudged: number;
  most: number;
  /** Why it is not simply graded. */
  note: string;
}

export const rounded = (points: number): number => Number(points.toFixed(2));

export const pointsOf = (marks: readonly Mark[], outcome?: Mark["outcome"]): number =>
  rounded(
    marks.reduce((sum, mark) => sum + (!outcome || mark.outcome === outcome ? mark.rule.points : 0), 0),
  );

const cleanExchangeOf = ({ results }: RunRecord, result: Result) =>
  results.find((other) => roleName(other) === roleName(result)) ?? result;

const works = ({ roles }: RunRecord, result: Result) =>
  roles.some(({ role, dialect }) => role === roleName(result) && dialect);

export const hasStalled = ({ history }: Result): boolean => history.at(-1)?.stalledMs !== undefined;

/** Whether anything but the DUT's own doing may have kept a rule from being judged. */
export function isUnjudged(record: RunRecord, result: Result): boolean {
  const clean = cleanExchangeOf(record, result);
  if (result.verdict === "skip")
    return (
      !result.leftOut && (clean.verdict === "skip" || (!works(record, result) && isUnjudged(record, clean)))
    );
  if (result.verdict !== "inconclusive") return result.verdict === "error";
  if (result.blockedBy !== "set-up") return !result.blockedBy;
  return hasStalled(result.attempts > 0 ? result : clean);
}

function outcomeOf(record: RunRecord, result: Result): Mark["outcome"] {
  if (isUnjudged(record, result)) return "unjudged";
  // A rule that does not apply costs nothing, unless the role does not work at all.
  return result.verdict === "pass" || (result.verdict === "skip" && works(record, result))
    ? "earned"
    : "lost";
}

export function score(name: string, rules: readonly MarkedRule[], judged?: Judged): Row {
  const marks = rules.map((rule): Mark => {
    const result = judged?.record.results.find(({ id }) => id === rule.id);
    return { rule, result, outcome: judged && result ? outcomeOf(judged.record, result) : "unjudged" };
  });
  const points = {
    earned: pointsOf(marks, "earned"),
    unjudged: pointsOf(marks, "unjudged"),
    most: pointsOf(marks),
  };
  const row = { name, marks, ...points };
  if (!judged) return { ...row, status: "not graded", note: "The run was interrupted." };
  const open = marks.filter(({ outcome }) => outcome === "unjudged");
  if (open.length > 0)
    return {
      ...row,
      status: "flagged",
      note: `${count(open.length, "rule")} not judged. ${open[0]?.result?.message ?? ""}`,
    };
  return judged.unbuilt
    ? { ...row, status: "did not build", note: judged.unbuilt.reason }
    : { ...row, status: "graded", note: "" };
}

export const isSettled = ({ status }: Row): boolean => status === "graded" || status === "did not build";

/** Such as "41", or "41 to 44" while points are still open. */
export const scoreText = ({ earned, unjudged }: Row): string =>
  unjudged > 0 ? `${earned} to ${rounded(earned + unjudged)}` : `${earned}`;

export const groupsOf = (rules: readonly MarkedRule[]): string[] => [
  ...new Set(rules.flatMap(({ group }) => group ?? [])),
];

export const inGroup = ({ marks }: Row, group: string): Mark[] =>
  marks.filter(({ rule }) => rule.group === group);
