export const MATRIX_STYLE = `
body { max-width: 90rem; }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: 0.75rem; }
.figures b { display: block; color: var(--tone); font-size: 1.5rem; line-height: 1.3; }
.attention, .broken { font-size: 0.875rem; list-style: none; }
.attention > li + li, .broken > li + li { margin-top: 0.35rem; }
.broken > li { display: grid; grid-template-columns: 6rem 9rem minmax(0, 1fr); gap: 0 0.9rem; align-items: baseline; break-inside: avoid; }
.broken .bar { gap: 0; }
.legend { margin-bottom: 0.6rem; break-after: avoid; }
.matrix { max-height: 92vh; overflow: auto; }
table { width: 100%; border-spacing: 0; font-size: 0.8125rem; white-space: nowrap; overflow-wrap: normal; }
th, td { padding: 0; border: solid var(--card); border-width: 0 1px 1px 0; background: var(--card); font-weight: 400; text-align: center; }
tbody td { min-width: 1.15rem; background: var(--tint, var(--card)); }
tbody td a { display: block; padding: 0.15rem 0; color: var(--tone); text-decoration: none; }
td:is(.fail, .warn, .error) { background: var(--tone); }
td:is(.fail, .warn, .error) a { color: var(--card); font-weight: 700; }
tr > :first-child { position: sticky; left: 0; max-width: 18rem; overflow: hidden; padding: 0 0.6rem 0 0.9rem; text-align: left; text-overflow: ellipsis; }
tbody tr:hover > :is(th, .points) { background: var(--page); }
.points { padding: 0 0.7rem; font-variant-numeric: tabular-nums; font-weight: 700; text-align: right; }
small { color: var(--faint); }
.roles th { padding: 0.5rem 0.3rem 0.1rem; border-bottom: 2px solid var(--line); border-right-width: 5px; font-weight: 700; text-align: left; }
.rules th { position: sticky; top: 0; z-index: 1; padding-block: 0.3rem; vertical-align: bottom; font-weight: 700; }
.rules th:first-child { z-index: 2; }
.rules span { display: inline-block; writing-mode: vertical-rl; rotate: 180deg; font: 0.72rem/1 var(--mono); }
tfoot :is(th, td) { padding-block: 0.25rem 0.5rem; color: var(--faint); font-size: 0.72rem; }
@media screen and (max-width: 44rem) {
  .broken > li { grid-template-columns: 6rem minmax(0, 1fr); }
  .broken > li > :last-child { grid-column: 1 / -1; }
  tr > :first-child { max-width: 8rem; }
}
@page { size: landscape; }
@media print {
  .matrix { max-height: none; overflow: visible; border: 0; }
  tr > :first-child, .rules th { position: static; }
  tbody td { min-width: 0; }
  tfoot { display: table-row-group; }
}
`;
