import { FACTORS, type StudyRecord } from "../../core/study.ts";
import { count } from "../../core/text.ts";
import { dateOf } from "../facts.ts";
import { type Markup, markup } from "../markup.ts";
import { agreement, FACTOR_NAMES, failuresOf, sweepRows, withUnit } from "../study-tables.ts";
import { factList, page } from "./page.ts";
import { plot } from "./study-plot.ts";

const STYLE = `
.sweep { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1.1fr); gap: 0.5rem 1.25rem; align-items: center; }
section { break-inside: avoid; }
h2 .faint { font-size: 0.875rem; font-weight: 400; }
svg { display: block; width: 100%; }
svg text { fill: var(--ink); font-size: 12.5px; text-anchor: middle; }
svg .level { text-anchor: end; } svg .minor { fill: var(--faint); font-size: 11px; }
.grid { stroke: var(--line); } .axis { stroke: var(--faint); }
.formula, .corrected { fill: none; stroke-width: 1.75; stroke-linejoin: round; }
.formula { stroke: var(--warn); stroke-dasharray: 6 4; } .corrected { stroke: var(--link); }
.measured { fill: var(--ink); stroke: var(--ink); stroke-width: 1.25; }
.legend { display: flex; flex-wrap: wrap; gap: 0.2rem 1.5rem; grid-column: 1 / -1; padding: 0; font-size: 0.8125rem; list-style: none; }
.legend svg { display: inline; width: 28px; height: 14px; margin-right: 0.4rem; vertical-align: middle; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 0.8125rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.25rem 0.4rem; border-bottom: 1px solid var(--line); text-align: right; overflow-wrap: normal; }
td, tbody th { white-space: nowrap; } th:first-child { text-align: left; }
thead th { color: var(--faint); vertical-align: bottom; } th { font-weight: 500; }
.sweep .notes { grid-column: 1 / -1; margin: 0; color: var(--fail); }
.method p + p { margin-top: 0.5rem; }
@media screen and (max-width: 58rem) { .sweep { grid-template-columns: minmax(0, 1fr); } }
`;

const sample = (shape: Markup) => markup`<svg viewBox="0 0 28 14" aria-hidden="true">${shape}</svg>`;

const LEGEND = markup`<ul class="legend">
<li>${sample(markup`<g class="measured"><path d="M9 1h10m-5 0v12m-5 0h10"/><circle cx="14" cy="7" r="3"/></g>`)}measured, mean ± standard deviation</li>
<li>${sample(markup`<path class="formula" d="M0 7h28"/>`)}formula (1 − FER)/(1 + 2a)</li>
<li>${sample(markup`<path class="corrected" d="M0 7h28"/>`)}corrected for headers and time-outs</li>
</ul>`;

const METHOD = markup`<h2>Method</h2><div class="card padded method">
<p><b>S = R/C.</b> R is the file's bits over the time from the start of its first data frame to the arrival of the answer to its last. C is the link rate. A byte takes ten bits on the line, so S cannot pass 0.8.</p>
<p><b>Formula.</b> a is the propagation delay over T<sub>frame</sub>, the time of a data frame on the line. FER is the share of data frames that were damaged in these very transfers.</p>
<p><b>Corrected.</b> S = (1 − FER) · T<sub>data</sub> / ((1 − FER) · T<sub>trip</sub> + FER · T<sub>lost</sub>). T<sub>data</sub> is the file's bits in a frame over C. T<sub>trip</sub> is T<sub>frame</sub>, the answer's time and twice the delay. T<sub>lost</sub> is the time that a damaged frame costs the reference roles, with any time-out.</p>
</div>`;

function section(sweep: StudyRecord["sweeps"][number], { base }: StudyRecord): Markup {
  const [headings = [], ...rows] = sweepRows(sweep);
  const held = FACTORS.filter((factor) => factor !== sweep.factor).map(
    (factor) => `${FACTOR_NAMES[factor].title.toLowerCase()} ${withUnit(factor, base[factor])}`,
  );
  const failures = sweep.points.flatMap((point) =>
    failuresOf(point)
      .slice(0, 1)
      .map(
        (why) => markup`<li>Failed at ${withUnit(sweep.factor, point.conditions[sweep.factor])}: ${why}</li>`,
      ),
  );
  return markup`<section><h2>${FACTOR_NAMES[sweep.factor].title} <span class="faint">at ${held.join(", ")}</span></h2>
<div class="card padded sweep">${plot(sweep)}
<div class="scroll" tabindex="0"><table><thead><tr>${headings.map((cell) => markup`<th scope="col">${cell}</th>`)}</tr></thead>
<tbody>${rows.map(([first, ...cells]) => markup`<tr><th scope="row">${first}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`)}</tbody></table></div>
${LEGEND}${failures.length > 0 && markup`<ul class="notes">${failures}</ul>`}</div></section>`;
}

export function studyPage(record: StudyRecord): string {
  const { suite, profile, sender, receiver, frames, repeats, seed, set } = record;
  const side = (command?: string) => (command ? markup`<code>${command}</code>` : "the reference role");
  const facts = factList([
    ["Sender", side(sender)],
    ["Receiver", side(receiver)],
    [
      "Each point",
      `${count(repeats, "transfer")} of ${count(frames, "frame")}, in ${sender || receiver ? "real" : "simulated"} time; seed ${seed}`,
    ],
    [
      "Settings",
      Object.entries(set)
        .map((pair) => pair.join("="))
        .join(", "),
    ],
    [
      "Data",
      markup`<a href="efficiency.csv">efficiency.csv</a>, <a href="efficiency-runs.csv">efficiency-runs.csv</a>`,
    ],
  ]);
  const within = agreement(record);
  return page({
    kind: "Efficiency study",
    title: `${suite}, profile ${profile}`,
    subtitle: record.interrupted ? `Interrupted, so some transfers are missing. ${within}` : within,
    footer: `linkproof ${record.linkproof}, ${dateOf(record)}`,
    style: STYLE,
    body: markup`<div class="card padded">${facts}</div>${record.sweeps.map((sweep) => section(sweep, record))}${METHOD}`,
  });
}
