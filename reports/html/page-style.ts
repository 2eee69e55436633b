const LIGHT = `color-scheme: light; --page: #f6f7f9; --card: #fff; --ink: #1a2029; --faint: #59636f; --line: #d9dee5;
  --link: #0b5cc4; --pass: #17713a; --fail: #bd1f2d; --warn: #8a5700; --inconclusive: #6f42c1; --error: #a3237f;`;
const DARK = `color-scheme: dark; --page: #0f1318; --card: #181d25; --ink: #e4e8ee; --faint: #9aa5b3; --line: #323b48;
  --link: #79b4ff; --pass: #5fd186; --fail: #ff8a8f; --warn: #ecb94d; --inconclusive: #c0a2ff; --error: #ff94d9;`;

/** What all pages share. An element with a verdict's class sets --tone and --tint for what it holds. */
export const PAGE_STYLE = `
:root { ${LIGHT} --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace; }
@media screen { :root[data-theme="dark"] { ${DARK} } }
@media screen and (prefers-color-scheme: dark) { :root:not([data-theme="light"]) { ${DARK} } }
.pass { --tone: var(--pass); } .fail { --tone: var(--fail); } .warn { --tone: var(--warn); }
.inconclusive { --tone: var(--inconclusive); } .error { --tone: var(--error); } .skip { --tone: var(--faint); }
.pass, .fail, .warn, .inconclusive, .error, .skip { --tint: color-mix(in srgb, var(--tone) 10%, var(--card)); }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { max-width: 70rem; margin: 0 auto; padding: 1.75rem 1.5rem; background: var(--page); color: var(--ink);
  font: 0.9375rem/1.5 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; overflow-wrap: anywhere; }
h1, h2, h3, h4, p, dl, dd, ol, ul, pre { margin: 0; }
h1 { font-size: 1.65rem; line-height: 1.25; }
h2 { margin: 1.75rem 0 0.6rem; font-size: 1.1rem; }
h3, .kind { color: var(--faint); font-size: 0.75rem; font-weight: 600; letter-spacing: 0.07em; text-transform: uppercase; }
a { color: var(--link); text-underline-offset: 0.15em; }
code, pre { font-family: var(--mono); font-size: 0.8125rem; }
pre { white-space: pre-wrap; }
:focus-visible { outline: 2px solid var(--link); outline-offset: -2px; }
a:focus-visible { outline-offset: 2px; }
header { position: relative; margin-bottom: 1.1rem; }
.kind { margin-bottom: 0.3rem; }
.subtitle, .faint, footer { color: var(--faint); }
.theme { position: absolute; top: -0.4rem; right: 0; padding: 0.2rem 0.7rem; border: 1px solid var(--line);
  border-radius: 1rem; background: var(--card); color: var(--faint); font: inherit; font-size: 0.75rem; cursor: pointer; }
footer { margin-top: 2rem; font-size: 0.8125rem; }
.card { border: 1px solid var(--line); border-radius: 0.5rem; background: var(--card); }
.padded { padding: 0.9rem 1.1rem; }
.badge { padding: 0.05rem 0.55rem; border-radius: 1rem; background: var(--tint); color: var(--tone);
  font-size: 0.75rem; font-weight: 600; white-space: nowrap; }
.bar { display: flex; gap: 2px; height: 0.45rem; overflow: hidden; border-radius: 1rem; }
.bar > * { background: var(--tone); }
.bar > .skip { background: var(--line); }
dl { display: grid; grid-template-columns: 7rem minmax(0, 1fr); gap: 0.2rem 0.9rem; align-items: baseline; font-size: 0.875rem; }
dt { color: var(--faint); }
.notes { margin-top: 0.7rem; padding-left: 1.1rem; font-size: 0.875rem; }
@media screen and (max-width: 44rem) {
  body { padding: 1.1rem 0.75rem; }
  h1 { font-size: 1.35rem; }
  dl { grid-template-columns: 5rem minmax(0, 1fr); column-gap: 0.6rem; }
  .padded { padding: 0.75rem; }
}
@page { margin: 16mm 14mm;
  @bottom-right { content: counter(page) " / " counter(pages); color: #59636f; font: 8pt system-ui, sans-serif; } }
@media print {
  :root { --page: #fff; font-size: 12.5px; }
  body { max-width: none; padding: 0; }
  a { color: inherit; text-decoration: none; }
  h2, h3, h4 { break-after: avoid; }
  .theme, .on-screen { display: none !important; }
}
`;
