import type { Result, RunRecord } from "../core/record.ts";
import { printable } from "../core/text.ts";
import { baselineLines, isKnown } from "./baseline.ts";
import { allFacts, roleList } from "./facts.ts";
import type { Transcripts } from "./folder.ts";
import { markup, SIGNATURE } from "./markup.ts";
import { conclusion, findings, tally, untested } from "./summary.ts";
import { plain, resultDetails } from "./terminal.ts";

const SIGNS = { pass: "✅", fail: "❌", warn: "⚠️", inconclusive: "❔", skip: "➖", error: "🛑" };

/** Text that forms no markup. A word joiner keeps addresses and mentions from becoming links. */
const literal = (text: string) =>
  printable(text)
    .replace(/[\\`*_[\]<>|&~$!#]/g, "\\$&")
    .replace(/(:(?=\/\/)|www(?=\.)|@)/gi, "$1&#8288;");

const table = (head: string[], rows: string[][]) =>
  [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

function fenced(text: string): string {
  const longestRun = Math.max(2, ...Array.from(text.matchAll(/`+/g), ([run]) => run.length));
  const fence = "`".repeat(longestRun + 1);
  return `${fence}text\n${text}\n${fence}`;
}

const folded = (title: string, content: string) =>
  `<details><summary>${markup`${title}`.text}</summary>\n\n${content}\n\n</details>`;

/** For a CI job's summary, in GitHub's and GitLab's dialect. */
export function markdownReport(record: RunRecord, transcripts: Transcripts): string {
  const { tone, headline, detail } = conclusion(record);
  const verdictOf = (result: Result) =>
    `${SIGNS[result.verdict]} ${result.verdict}${isKnown(record, result) ? " (known)" : ""}`;
  const toMend = findings(record);
  const omissions = [...untested(record)].map(([reason, results]) =>
    [reason, results.map(({ id }) => id).join(", ")].map(literal),
  );
  const roles = roleList(record, " and ");
  const parts = [
    SIGNATURE.text,
    `## ${SIGNS[tone]} ${literal(`${record.suite} ${roles}`)}: ${headline}`,
    `${detail} (${tally(record.results)})`,
    [...record.notes, ...baselineLines(record)].map((line) => `- ${literal(line)}`).join("\n"),
    toMend.length > 0 &&
      table(
        ["Verdict", "Rule", "What happened"],
        toMend.map((result) => [verdictOf(result), literal(result.id), literal(result.message)]),
      ),
    ...toMend.map((result) =>
      folded(result.id, fenced(resultDetails(record, result, transcripts, plain).join("\n"))),
    ),
    folded(
      "What was tested",
      table(
        ["Item", "Value"],
        allFacts(record).map((fact) => fact.map(literal)),
      ),
    ),
    omissions.length > 0 && folded("What was not tested", table(["Why", "Rules"], omissions)),
    folded(
      "All rules",
      table(
        ["Verdict", "Rule", "Level", "Says"],
        record.results.map((result) => [
          verdictOf(result),
          literal(result.id),
          result.level,
          literal(result.says),
        ]),
      ),
    ),
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
