import type { AttemptRecord, Result, RunRecord } from "../../core/record.ts";
import { seconds, shorten } from "../../core/text.ts";
import { isKnown, isUnexpectedPass } from "../baseline.ts";
import type { Fact } from "../facts.ts";
import { fileNameOf, type Transcripts } from "../folder.ts";
import { type Content, type Markup, markup, markupLines } from "../markup.ts";
import { rerunCommand } from "../summary.ts";
import { needsDetails } from "../terminal.ts";
import { Ladders } from "./ladder.ts";
import { badge, factList } from "./page.ts";

const OUTPUT_LINES = 60;

export const ruleLink = ({ id }: { id: string }, text = id): Markup =>
  markup`<a href="#${fileNameOf(id)}"><code>${text}</code></a>`;

export function whatHappened({ verdict, message, expected = "", observed = "", cause = "" }: Result): Fact[] {
  const why = expected || verdict === "pass" ? "" : message;
  return [
    ["Why", why],
    ["Expected", expected],
    ["Observed", observed],
    ["Likely cause", cause],
  ];
}

/** The end of what a program printed. */
export function printed(output: string): Markup {
  const lines = output
    .trimEnd()
    .split(/\r*\n|\r/)
    .slice(-OUTPUT_LINES);
  return markup`<pre class="output" tabindex="0">${markupLines(lines.map((line) => shorten(line.replaceAll("\t", "    "), 300)))}</pre>`;
}

const aside = (title: string, content: Content) =>
  markup`<details class="aside"><summary>${title}</summary>${content}</details>`;

/** Each rule of one page as a row that opens to its evidence. */
export class RuleRows {
  private readonly ladders = new Ladders();

  constructor(
    private readonly record: RunRecord,
    private readonly transcripts: Transcripts,
  ) {}

  draw(result: Result): Markup {
    const { id, verdict, level, says, source, notes = [], history, attempts, durationMs } = result;
    const deciding = history.find(({ transcript }) => transcript === result.transcript);
    const rerun = attempts > 0 && rerunCommand(this.record, result);
    const standing = [
      isKnown(this.record, result) && "known",
      isUnexpectedPass(this.record, result) && "unexpected",
      attempts > 1 && `${attempts} attempts`,
      level,
    ];
    const facts = factList([
      ...whatHappened(result),
      ...notes.map((note): Fact => ["Note", note]),
      ["Source", source],
      ["Rule", [ruleLink(result), attempts > 0 && ` took ${seconds(durationMs)}`]],
      ["Rerun", rerun && markup`<code>${rerun}</code>`],
    ]);
    const others = history.map(
      (attempt, index) =>
        attempt !== deciding &&
        aside(`Attempt ${index + 1}: ${attempt.verdict}`, [
          markup`<p>${attempt.message}</p>`,
          this.exchange(attempt),
        ]),
    );
    return markup`<details class="rule ${verdict}${needsDetails(result) && " finding"}" id="${fileNameOf(id)}">
<summary><span>${badge(verdict)}</span><code>${id.split(".").at(-1)}</code><span class="says">${says}</span><span class="faint">${standing.filter(Boolean).join(" · ")}</span></summary>
<div class="evidence">${facts}${deciding && this.exchange(deciding)}${others}</div>
</details>`;
  }

  private exchange({ transcript: path, stalledMs, warp }: AttemptRecord): Content {
    const transcript = this.transcripts(path);
    if (!transcript) return markup`<p class="faint">${path} was not there when this page was made.</p>`;
    const { events, output } = transcript;
    return [
      warp !== undefined &&
        markup`<p class="faint">Run ${warp} times faster; the times are those that the DUT felt.</p>`,
      stalledMs !== undefined &&
        markup`<p class="faint">The host stalled for ${seconds(stalledMs)} in this attempt.</p>`,
      events.length > 0
        ? this.ladders.draw(events, path)
        : markup`<p class="faint">Nothing crossed the link.</p>`,
      output?.trim() && aside("What the program printed last", printed(output)),
    ];
  }
}
