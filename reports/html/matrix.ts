import { count } from "../../core/text.ts";
import { VERDICTS } from "../../core/verdict.ts";
import { isBroken } from "../baseline.ts";
import { dateOf } from "../facts.ts";
import { fileNameOf } from "../folder.ts";
import type { ClassRecord, MarkedRule } from "../grades/class-folder.ts";
import { isSettled, type Mark, type Row, rounded, scoreText } from "../grades/score.ts";
import { type Content, type Markup, markup } from "../markup.ts";
import { roleName } from "../summary.ts";
import { MATRIX_STYLE } from "./matrix-style.ts";
import { badge, page, SIGNS } from "./page.ts";

const MOST_BROKEN_SHOWN = 8;

const pageOf = ({ name }: Row) =>
  `submissions/${name.split("/").map(encodeURIComponent).join("/")}/index.html`;

const nameLink = (row: Row): Content =>
  row.status === "not graded" ? row.name : markup`<a href="${pageOf(row)}">${row.name}</a>`;

const breakers = (rows: readonly Row[], { id }: MarkedRule) =>
  rows.filter(({ marks }) => marks.some(({ result }) => result?.id === id && isBroken(result))).length;

function figures(rows: readonly Row[]): Markup {
  const scores = rows
    .filter(isSettled)
    .map(({ earned }) => earned)
    .sort((a, b) => a - b);
  const middle = [Math.floor, Math.ceil].map((round) => scores[round((scores.length - 1) / 2)] ?? 0);
  const median = scores.length > 0 ? rounded(((middle[0] ?? 0) + (middle[1] ?? 0)) / 2) : "none";
  const open = rows.length - scores.length;
  const figure = (value: Content, name: string, tone = "") =>
    markup`<p class="card padded ${tone}"><b>${value}</b> <span class="faint">${name}</span></p>`;
  return markup`<section class="figures">${[
    figure(rows.length, rows.length === 1 ? "submission" : "submissions"),
    figure(median, `median, of ${rows[0]?.most ?? 0}`),
    figure(rows.filter(({ status }) => status === "did not build").length, "did not build"),
    figure(open, "not fully judged", open > 0 ? "inconclusive" : ""),
  ]}</section>`;
}

function attention({ notes }: ClassRecord, rows: readonly Row[]): Content {
  const items = [
    ...rows
      .filter(({ status }) => status !== "graded")
      .map((row) => markup`<li>${nameLink(row)}: ${row.note}</li>`),
    ...notes.map((note) => markup`<li>${note}</li>`),
  ];
  return (
    items.length > 0 &&
    markup`<section><h2>To look at</h2><ul class="attention card padded">${items}</ul></section>`
  );
}

function mostBroken({ rules }: ClassRecord, rows: readonly Row[]): Content {
  const items = rules
    .map((rule) => ({ rule, times: breakers(rows, rule) }))
    .filter(({ times }) => times > 0)
    .sort((a, b) => b.times - a.times)
    .slice(0, MOST_BROKEN_SHOWN)
    .map(
      ({ rule: { id, level, says }, times }) =>
        markup`<li><b>${times} of ${rows.length}</b><span class="bar"><span class="${level === "must" ? "fail" : "warn"}" style="flex:${times}"></span><span class="skip" style="flex:${rows.length - times}"></span></span><span><code>${id.replace(/^[^.]*\./, "")}</code> <span class="faint">${says}</span></span></li>`,
    );
  return (
    items.length > 0 &&
    markup`<section><h2>Rules most often broken</h2><ol class="broken card padded">${items}</ol></section>`
  );
}

function cell(row: Row, { rule, result, outcome }: Mark): Markup {
  if (!result) return markup`<td></td>`;
  const sign = outcome === "unjudged" ? "⚑" : SIGNS[result.verdict];
  // The name's link leads to the same page; thousands of stops would make the keyboard useless.
  return markup`<td class="${outcome === "unjudged" ? "error" : result.verdict}"><a href="${pageOf(row)}#${fileNameOf(rule.id)}" tabindex="-1" title="${rule.id}: ${result.verdict}">${sign}</a></td>`;
}

function matrix({ rules }: ClassRecord, rows: readonly Row[]): Markup {
  const roles = [...new Set(rules.map(roleName))].map(
    (role) =>
      markup`<th scope="colgroup" colspan="${rules.filter((rule) => roleName(rule) === role).length}">${role}</th>`,
  );
  const heads = rules.map(
    ({ id, says }) => markup`<th scope="col" title="${says}"><span>${id.split(".").at(-1)}</span></th>`,
  );
  const lines = rows.map((row) => {
    const status = row.status !== "graded" && markup` <small>${row.status}</small>`;
    const score = row.status !== "not graded" && scoreText(row);
    return markup`<tr><th scope="row">${nameLink(row)}${status}</th><td class="points">${score}</td>${row.marks.map((mark) => cell(row, mark))}</tr>\n`;
  });
  const legend = VERDICTS.filter((verdict) => verdict !== "error").map((verdict) => [badge(verdict), " "]);
  return markup`<section><h2>Submissions and rules</h2>
<p class="legend">${legend}<span class="badge error">⚑ not judged</span></p>
<div class="matrix card" tabindex="0" role="region" aria-label="Submissions and rules"><table>
<thead><tr class="roles"><td colspan="2"></td>${roles}</tr><tr class="rules"><th scope="col">Submission</th><th scope="col" class="points">Score</th>${heads}</tr></thead>
<tbody>${lines}</tbody>
<tfoot><tr><th scope="row">Broken by</th><td></td>${rules.map((rule) => markup`<td>${breakers(rows, rule) || ""}</td>`)}</tr></tfoot>
</table></div></section>`;
}

/** The teacher's page. */
export function matrixPage(course: ClassRecord, rows: readonly Row[]): string {
  const { suite, profile, seed, rules, shard, linkproof } = course;
  return page({
    kind: "Class results",
    title: `${suite} ${[...new Set(rules.map(roleName))].join(" and ")}`,
    subtitle: [
      `${count(rules.length, "rule")} · profile ${profile} · seed ${seed} · ${dateOf(course)}`,
      shard && ` · shard ${shard.index} of ${shard.count}`,
    ],
    footer: `Made by linkproof ${linkproof}. This page names every submission; the page of each shows only its own.`,
    style: MATRIX_STYLE,
    body: [figures(rows), attention(course, rows), mostBroken(course, rows), matrix(course, rows)],
  });
}
