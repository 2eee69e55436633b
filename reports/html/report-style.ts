import { VERDICTS } from "../../core/verdict.ts";

const FILTERS = VERDICTS.map(
  (verdict) =>
    `#rules:has([value="${verdict}"]:checked) :is(.rule:not(.${verdict}), .role:not(:has(.rule.${verdict})))`,
);

export const REPORT_STYLE = `
.conclusion { border-color: color-mix(in srgb, var(--tone) 35%, var(--card)); background: var(--tint); }
.conclusion h2 { margin: 0; color: var(--tone); font-size: 1.5rem; line-height: 1.3; }
.conclusion .bar { margin: 0.7rem 0 0.35rem; }
.conclusion .faint { font-size: 0.8125rem; }
.score { float: right; margin-left: 1rem; text-align: right; }
.score b { font-size: 1.5rem; line-height: 1.3; }
.score .faint { display: block; }
.points { grid-template-columns: fit-content(35%) minmax(0, 1fr); }
.card > .output { margin-top: 0.5rem; }
.first { padding: 0; list-style: none; counter-reset: finding; }
.first > li { position: relative; padding: 0.75rem 1.1rem 0.75rem 3.1rem; break-inside: avoid; }
.first > li + li, .rule + .rule, .omissions > li + li { border-top: 1px solid var(--line); }
.first > li::before { content: counter(finding); counter-increment: finding; position: absolute; left: 1rem;
  width: 1.45rem; border-radius: 50%; background: var(--tone); color: var(--card); font: 700 0.8rem/1.45rem system-ui, sans-serif; text-align: center; }
.first p { margin-bottom: 0.2rem; }
.first dl { margin-top: 0.3rem; }
.more { margin-top: 0.5rem; font-size: 0.875rem; }
.subjects { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(24rem, 100%), 1fr)); gap: 0.75rem; }
.subjects > * { break-inside: avoid; }
.subjects h3 { margin-bottom: 0.4rem; }
.subjects > :nth-child(odd):last-child { grid-column: 1 / -1; }
.omissions { padding: 0; list-style: none; font-size: 0.875rem; }
.omissions > li { padding: 0.55rem 1.1rem; break-inside: avoid; }
.omissions a { display: inline-block; margin-right: 0.9rem; }
.filter { display: flex; flex-wrap: wrap; gap: 0.4rem; margin: 0; padding: 0; border: 0; }
.filter label { padding: 0.2rem 0.8rem; border: 1px solid var(--line); border-radius: 1rem; background: var(--card);
  color: var(--tone, var(--ink)); font-size: 0.8125rem; font-weight: 600; cursor: pointer; }
.filter label:has(:checked) { border-color: transparent; background: var(--tone, var(--ink)); color: var(--card); }
.filter label:has(:focus-visible) { outline: 2px solid var(--link); outline-offset: 2px; }
.filter input { position: absolute; opacity: 0; }
.role > h3 { margin: 1rem 0 0.4rem; }
.role > .card { overflow: clip; }
summary { cursor: pointer; }
.rule { scroll-margin-top: 0.5rem; }
.rule > summary { display: grid; grid-template-columns: 7rem 12rem minmax(0, 1fr) auto 0.5rem; gap: 0 0.75rem;
  align-items: baseline; padding: 0.45rem 1rem; font-size: 0.875rem; list-style: none; break-inside: avoid; }
.rule > summary::-webkit-details-marker, .rung > summary::-webkit-details-marker { display: none; }
.rule > summary::after { content: "›"; color: var(--faint); }
.rule[open] > summary::after { rotate: 90deg; }
.rule > summary:hover, .rule[open] > summary { background: var(--tint); }
.rule > summary > .faint { font-size: 0.75rem; white-space: nowrap; }
.evidence { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0.8rem; padding: 0.8rem 1rem 1.1rem; }
.aside > summary { color: var(--faint); font-size: 0.875rem; }
.aside > :not(summary) { margin-top: 0.5rem; }
.output { max-height: 24rem; overflow: auto; padding: 0.6rem 0.8rem; border-radius: 0.4rem; background: var(--page); }

.ladder { --time: 5.2rem; --span: 19rem; padding: 0.4rem 0; border: 1px solid var(--line); border-radius: 0.4rem; font-size: 0.8125rem; }
.row { display: grid; grid-template-columns: var(--time) var(--span) minmax(0, 1fr); list-style: none; break-inside: avoid; }
.row > :nth-child(1) { padding: 0.3rem 0.8rem 0.3rem 0; color: var(--faint); font-variant-numeric: tabular-nums; text-align: right; white-space: nowrap; }
.row > :nth-child(2) { padding: 0.1rem 0 0.4rem; border: solid var(--faint); border-width: 0 2px; text-align: center; }
.row > :nth-child(3) { padding: 0.3rem 0.5rem 0.3rem 0.9rem; color: var(--faint); }
.row code { font-size: 0.75rem; }
.heads { break-after: avoid; }
.heads > :nth-child(2) { display: flex; justify-content: space-between; padding: 0; border: 0; font-weight: 700; }
.heads > * { padding-block: 0 0.15rem !important; }
summary.row:hover, .rung[open] { background: var(--page); }
.arrow { display: block; position: relative; padding: 0 0.8rem; border-bottom: 1.5px solid; color: var(--tone); }
.arrow::after { content: ""; position: absolute; bottom: -5.5px; border: 5px solid transparent; }
.to-dut::after { right: -5px; border-left: 9px solid; }
.from-dut::after { left: -5px; border-right: 9px solid; }
.rung { --tone: var(--ink); }
.rung:has(.from-dut) { --tone: var(--link); }
.rung.rung.warn { --tone: var(--warn); } .rung.rung.fail { --tone: var(--fail); }
.rung.warn > summary, .rung.fail > summary, .row.warn { background: var(--tint); }
.rung.warn .arrow { border-bottom-style: dashed; }
.rung.fail .arrow { border-bottom-width: 2.5px; font-weight: 700; }
.row b { display: block; padding: 0.25rem 0.5rem 0; color: var(--tone); font-size: 0.75rem; line-height: 1.3; }
.row i { display: block; padding: 0.2rem 0.5rem 0; color: var(--faint); }
.fold > summary i { color: var(--link); }
.frame { padding: 0.5rem 0.8rem 0.7rem var(--time); }
.frame pre { margin-top: 0.3rem; overflow-x: auto; font-size: 0.75rem; white-space: pre; }
.frame pre > span { color: var(--faint); }
mark { border-radius: 2px; background: var(--tone); color: var(--card); }

@media screen { ${FILTERS.join(",")} { display: none; } }
@media screen and (max-width: 44rem) {
  .score { float: none; margin: 0; text-align: left; }
  .score .faint { display: inline; }
  .first > li { padding: 0.7rem 0.75rem 0.7rem 2.7rem; }
  .first > li::before { left: 0.7rem; }
  .first dl { display: block; }
  .rule > summary { grid-template-columns: auto minmax(0, 1fr) auto 0.5rem; column-gap: 0.5rem; padding: 0.55rem 0.75rem; }
  .rule > summary > .says { order: 1; grid-column: 1 / -1; }
  .evidence { padding: 0.7rem 0.6rem; }
  .ladder { --time: 4.6rem; --span: minmax(0, 1fr); }
  .row { grid-template-columns: var(--time) var(--span) 0.7rem; }
  .row > :nth-child(3) { display: none; }
  .frame { padding-inline: 0.4rem; }
  .frame pre { font-size: 0.66rem; }
  .frame pre > span { display: none; }
}
@media print {
  .rule:not(.finding) > .evidence, .aside, .frame, .fold > :not(summary), .rule > summary::after { display: none; }
  :is(.finding, .long)::details-content { content-visibility: visible; }
  .finding > summary { background: var(--tint); break-after: avoid; }
  .rule:not(.finding) > summary { background: none; }
  .rule > summary { grid-template-columns: 7rem 11rem minmax(0, 1fr) auto; padding-block: 0.3rem; }
  .role > .card { overflow: visible; border-width: 1px 0; border-radius: 0; }
  .evidence { display: block; }
  .output { max-height: none; }
  .subjects { grid-template-columns: minmax(0, 1fr); }
  .evidence > * + * { margin-top: 0.6rem; }
  .evidence > dl, .ladder { break-inside: avoid; }
  .fold > summary i { color: var(--faint); }
}
`;
