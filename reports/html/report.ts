import type { Result, RunRecord } from "../../core/record.ts";
import { count, shorten } from "../../core/text.ts";
import { baselineLines, isKnown } from "../baseline.ts";
import { dateOf, dutFacts, type Fact, roleList, runFacts } from "../facts.ts";
import type { Transcripts } from "../folder.ts";
import { type Content, type Markup, markup } from "../markup.ts";
import { blockedCount, conclusion, findings, roleName, tally, untested, verdictCounts } from "../summary.ts";
import { badge, factList, page, SIGNS } from "./page.ts";
import { REPORT_STYLE } from "./report-style.ts";
import { RuleRows, ruleLink, whatHappened } from "./rule.ts";

const FINDINGS_IN_FULL = 3;
const LONGEST_OPEN_FACT = 250;

/** What grading adds to a submission's page. */
export interface Additions {
  name?: string;
  score?: Content;
  sections?: Content;
}

/** A rule's id, less what all rules of the page share. */
const shortLink = ({ roles }: RunRecord, result: Result) =>
  ruleLink(
    result,
    result.id
      .split(".")
      .slice(roles.length > 1 ? -2 : -1)
      .join("."),
  );

function answer(record: RunRecord, score: Content): Markup {
  const { tone, headline, detail } = conclusion(record);
  const notes = [...record.notes, ...baselineLines(record)];
  const shares = verdictCounts(record.results).map(
    ({ verdict, amount }) => markup`<span class="${verdict}" style="flex:${amount}"></span>`,
  );
  return markup`<section class="conclusion card padded ${tone}">${score}
<h2><span aria-hidden="true">${SIGNS[tone]}</span> ${headline}</h2>
<p>${detail}</p>
<div class="bar">${shares}</div>
<p class="faint">${count(record.results.length, "rule")}: ${tally(record.results)}</p>
${notes.length > 0 && markup`<ul class="notes">${notes.map((note) => markup`<li>${note}</li>`)}</ul>`}
</section>`;
}

function fixFirst(record: RunRecord): Content {
  const all = findings(record)
    .filter(
      (result, place, list) => result.verdict !== "error" || list[place - 1]?.message !== result.message,
    )
    .sort((a, b) => Number(isKnown(record, a)) - Number(isKnown(record, b)));
  if (all.length === 0) return undefined;
  const items = all.slice(0, FINDINGS_IN_FULL).map((result) => {
    const blocked = blockedCount(record, result);
    const says = result.verdict === "error" ? "The bench broke, not the DUT." : result.says;
    const facts: Fact[] = [
      ...whatHappened(result),
      ["Holds up", blocked ? count(blocked, "other rule") : ""],
    ];
    return markup`<li class="${result.verdict}"><p><b>${says}</b> ${badge(result.verdict)} ${shortLink(record, result)}</p>${factList(facts)}</li>`;
  });
  const rest = all
    .slice(FINDINGS_IN_FULL)
    .map((result, place) => [place > 0 && ", ", shortLink(record, result)]);
  return markup`<section><h2>Fix first</h2><ol class="first card">${items}</ol>
${rest.length > 0 && markup`<p class="more">Then: ${rest}</p>`}</section>`;
}

function typeset([name, value]: Fact): [string, Content] {
  if (!/^(DUT|SHA-256|Settings|Dialect)/.test(name)) return [name, value];
  const code = markup`<code>${value}</code>`;
  const isLong = value.length > LONGEST_OPEN_FACT;
  return [
    name,
    isLong
      ? markup`<details class="long"><summary class="on-screen"><code>${shorten(value, 32)}</code></summary>${code}</details>`
      : code,
  ];
}

function subjects(record: RunRecord): Markup {
  const card = (title: string, facts: Fact[]) =>
    markup`<div class="card padded"><h3>${title}</h3>${factList(facts.map(typeset))}</div>`;
  const duts = record.roles.map((role) => card(role.role, dutFacts(role)));
  return markup`<section><h2>What was tested</h2><div class="subjects">${duts}${card("Run", runFacts(record))}</div></section>`;
}

function omissions(record: RunRecord): Markup {
  const reasons = untested(record);
  // A pass may have a reservation, such as data that could not be read back.
  for (const result of record.results.filter(({ verdict }) => verdict === "pass"))
    for (const note of (result.notes ?? []).filter((text) =>
      /\bnot (be )?(checked|judged|tested)/.test(text),
    ))
      reasons.set(note, [...(reasons.get(note) ?? []), result]);
  const items = [...reasons].map(
    ([reason, results]) =>
      markup`<li><p>${reason}</p>${results.map((result) => shortLink(record, result))}</li>`,
  );
  const nothing = markup`<li>Every rule of the ${roleList(record, " and ")} was judged.</li>`;
  return markup`<section><h2>What was not tested</h2><ul class="omissions card">${items.length > 0 ? items : nothing}</ul></section>`;
}

function rules(record: RunRecord, transcripts: Transcripts): Markup {
  const rows = new RuleRows(record, transcripts);
  // Findings are drawn first, since the first ladders get the most room.
  const drawn = new Map(
    [...new Set([...findings(record), ...record.results])].map((each) => [each, rows.draw(each)]),
  );
  const choices = verdictCounts(record.results).map(
    ({ verdict, amount }) =>
      markup`<label class="${verdict}"><input type="radio" name="verdict" value="${verdict}">${verdict} ${amount}</label>`,
  );
  const roles = [...new Set(record.results.map(roleName))].map((role) => {
    const own = record.results.filter((result) => roleName(result) === role);
    return markup`<div class="role"><h3>${role}</h3><div class="card">${own.map((result) => drawn.get(result))}</div></div>`;
  });
  return markup`<section id="rules"><h2>Rules and evidence</h2>
<fieldset class="filter on-screen" aria-label="Show rules by verdict"><label><input type="radio" name="verdict" value="all" checked>all ${record.results.length}</label>${choices}</fieldset>
${roles}</section>`;
}

export function htmlReport(record: RunRecord, transcripts: Transcripts, additions: Additions = {}): string {
  const subject = `${record.suite} ${roleList(record, " and ")}`;
  const duts = [...new Set(record.roles.map(({ dut }) => dut))].map(
    (dut) => markup`<code>${shorten(dut, 100)}</code> · `,
  );
  return page({
    kind: "Conformance report",
    title: additions.name ?? subject,
    subtitle: [additions.name ? `${subject} · ` : duts, `profile ${record.profile} · ${dateOf(record)}`],
    footer: `Made by linkproof ${record.linkproof}. Breaking a required (must) rule is a failure; breaking an advised (should) rule is a warning. The verdicts hold for the DUT, link and settings named here.`,
    style: REPORT_STYLE,
    body: [
      answer(record, additions.score),
      fixFirst(record),
      additions.sections,
      subjects(record),
      omissions(record),
      rules(record, transcripts),
    ],
  });
}
