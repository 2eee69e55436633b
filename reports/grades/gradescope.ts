import { printable } from "../../core/text.ts";
import type { Transcripts } from "../folder.ts";
import { needsDetails, plain, resultDetails } from "../terminal.ts";
import type { ClassRecord, Judged } from "./class-folder.ts";
import { type Mark, type Row, rounded } from "./score.ts";

const VISIBILITY = { never: "hidden", "due-date": "after_due_date", published: "after_published" };

/** One submission's `results.json`. */
export function gradescopeResults(
  course: ClassRecord,
  row: Row,
  { record, unbuilt }: Judged,
  transcripts: Transcripts,
): object {
  const hiddenIds = course.rules.filter(({ hidden }) => hidden).map(({ id }) => id);
  const withoutHiddenIds = (text: string) =>
    text.replace(/[\w-]+\.[\w-]+\.[\w-]+/g, (id) => (hiddenIds.includes(id) ? "a hidden rule" : id));

  const test = ({ rule, result, outcome }: Mark) => {
    const lines =
      result && needsDetails(result)
        ? resultDetails({ ...record, command: undefined }, result, transcripts, plain)
        : [rule.says, result?.verdict === "pass" ? "" : (result?.message ?? "")].map(printable);
    const output = lines.join("\n").trim();
    const points = Number(rule.points.toFixed(4));
    return {
      name: `${rule.group ? `${rule.group}: ` : ""}${rule.id}${outcome === "unjudged" ? " (not judged)" : ""}`,
      ...(outcome !== "unjudged" && {
        score: outcome === "earned" ? points : 0,
        max_score: points,
        status: outcome === "earned" ? "passed" : "failed",
      }),
      output: rule.hidden ? output : withoutHiddenIds(output),
      output_format: "text",
      visibility: rule.hidden ? VISIBILITY[course.reveal] : "visible",
    };
  };

  const { earned, unjudged, most, status } = row;
  const judgedPoints = most - unjudged;
  // Gradescope has no open points, so those not judged count as the judged ones did. With none, there is no score.
  const score =
    unjudged === 0 ? earned : judgedPoints > 0 ? rounded((earned * most) / judgedPoints) : undefined;
  const output = [
    ...(status === "flagged"
      ? [
          "FLAGGED: not all rules could be judged, so any score is provisional. Submit again, or tell your teacher.",
        ]
      : []),
    ...(unbuilt ? [unbuilt.reason, ...unbuilt.output.split(/\r?\n/)] : record.notes),
  ];
  return {
    score,
    execution_time: Math.round(record.durationMs / 1000),
    output: output.map(printable).join("\n").trim(),
    output_format: "text",
    stdout_visibility: "hidden",
    extra_data: { status, earned, unjudged },
    tests: row.marks.map(test),
  };
}
