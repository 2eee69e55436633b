import type { Result, RunRecord } from "../core/record.ts";
import { printable } from "../core/text.ts";
import { isBroken } from "./baseline.ts";
import { allFacts, changedFacts, setUpFacts } from "./facts.ts";
import { tally } from "./summary.ts";
import type { Paint } from "./terminal.ts";

interface Change {
  id: string;
  before?: Result;
  after?: Result;
}

const KINDS = ["Newly broken", "Fixed", "Other changes of verdict", "Broken in another way"] as const;

function kindOf({ before, after }: Change): (typeof KINDS)[number] | undefined {
  if (before?.verdict === after?.verdict)
    return after && isBroken(after) && before?.message !== after.message
      ? "Broken in another way"
      : undefined;
  if (after && isBroken(after) && before?.verdict !== "fail") return "Newly broken";
  return before && isBroken(before) && after?.verdict === "pass" ? "Fixed" : "Other changes of verdict";
}

/** What changed from run `a` to run `b`. */
export function diffReport(a: RunRecord, b: RunRecord, paint: Paint): { text: string; isWorse: boolean } {
  const ids = new Set([...b.results, ...a.results].map(({ id }) => id));
  const changes = [...ids].map((id): Change => {
    const [before, after] = [a, b].map(({ results }) => results.find((result) => result.id === id));
    return { id, before, after };
  });
  const verdict = (result?: Result) => (result ? paint(result.verdict, result.verdict) : "absent");
  const lines = ({ id, before, after }: Change) => [
    `${printable(id).padEnd(40)} ${verdict(before)} -> ${verdict(after)}`,
    ...(before && before.verdict === after?.verdict ? [`  was: ${printable(before.message)}`] : []),
    ...(after && after.verdict !== "pass" ? [`  now: ${printable(after.message)}`] : []),
  ];
  const section = (title: string, body: string[]) =>
    body.length > 0 ? [paint("bold", title), ...body.map((line) => `  ${line}`), ""] : [];
  const text = [
    ...section("What was tested", changedFacts(a, b, (run) => allFacts(run, setUpFacts)).map(printable)),
    ...KINDS.flatMap((kind) =>
      section(kind, changes.filter((change) => kindOf(change) === kind).flatMap(lines)),
    ),
    changes.some(({ before, after }) => before?.verdict !== after?.verdict)
      ? `${tally(a.results)} -> ${tally(b.results)}`
      : `No verdict changed: ${tally(b.results)}.`,
  ].join("\n");
  return { text, isWorse: changes.some((change) => kindOf(change) === "Newly broken") };
}
