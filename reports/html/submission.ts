import type { Transcripts } from "../folder.ts";
import type { Judged } from "../grades/class-folder.ts";
import { groupsOf, inGroup, pointsOf, type Row, scoreText } from "../grades/score.ts";
import { type Content, markup } from "../markup.ts";
import { factList } from "./page.ts";
import { htmlReport } from "./report.ts";
import { printed, ruleLink } from "./rule.ts";

function pointsByGroup(row: Row): Content {
  const groups = groupsOf(row.marks.map(({ rule }) => rule)).map((group): [string, Content] => {
    const marks = inGroup(row, group);
    const missed = marks
      .filter(({ outcome, rule }) => outcome === "lost" && rule.points > 0)
      .map(({ rule }, place) => [
        place === 0 ? " · lost on " : ", ",
        ruleLink(rule, rule.id.replace(/^[^.]*\./, "")),
      ]);
    const open = pointsOf(marks, "unjudged");
    const earned = markup`<b>${pointsOf(marks, "earned")} / ${pointsOf(marks)}</b>`;
    return [group, [earned, open > 0 && ` · ${open} not judged`, missed]];
  });
  return (
    groups.length > 0 && markup`<section><h2>Points</h2>${factList(groups, "points card padded")}</section>`
  );
}

/** A run's page with its score. Nothing of any other submission reaches it. */
export function submissionPage(row: Row, { record, unbuilt }: Judged, transcripts: Transcripts): string {
  const build =
    unbuilt &&
    markup`<section><h2>Fix first: the build</h2><div class="card padded"><p>${unbuilt.reason}</p>${unbuilt.output.trim() && printed(unbuilt.output)}</div></section>`;
  const caption = row.status === "flagged" ? "points; flagged, since not all was judged" : "points";
  return htmlReport(record, transcripts, {
    name: row.name,
    score: markup`<p class="score"><b>${scoreText(row)} / ${row.most}</b> <span class="faint">${caption}</span></p>`,
    sections: build ?? pointsByGroup(row),
  });
}
