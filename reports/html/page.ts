import { createHash } from "node:crypto";
import type { Verdict } from "../../core/verdict.ts";
import type { Fact } from "../facts.ts";
import { type Content, Markup, markup, SIGNATURE } from "../markup.ts";
import { PAGE_STYLE } from "./page-style.ts";

/** Colour is never the only sign of a verdict. */
export const SIGNS: Record<Verdict, string> = {
  pass: "✓",
  fail: "✗",
  warn: "!",
  inconclusive: "?",
  skip: "–",
  error: "⚠",
};

// The pages can be read without this; it only adds comforts.
const SCRIPT = `
const root = document.documentElement;
const theme = document.querySelector(".theme");
theme.hidden = false;
theme.onclick = () => {
  const isDark = (root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "")) === "dark";
  root.dataset.theme = isDark ? "light" : "dark";
};
function reveal(hash) {
  const rule = document.getElementById(hash.slice(1));
  if (!rule?.matches("details")) return;
  if (!rule.offsetParent) document.querySelector(".filter input").checked = true;
  rule.open = true;
  rule.scrollIntoView();
  rule.firstElementChild.focus({ preventScroll: true });
}
reveal(location.hash);
addEventListener("hashchange", () => reveal(location.hash));
addEventListener("click", ({ target }) => target.closest("a")?.hash === location.hash && reveal(location.hash));
let opened = [];
addEventListener("beforeprint", () => {
  opened = document.querySelectorAll(":is(.finding, .long):not([open])");
  for (const rule of opened) rule.open = true;
});
addEventListener("afterprint", () => {
  for (const rule of opened) rule.open = false;
});
`;

/** Should a DUT's text ever get past the escaping, it still can neither run nor fetch anything. */
const POLICY = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${createHash("sha256").update(SCRIPT).digest("base64")}'`;

export const badge = (verdict: Verdict): Markup =>
  markup`<span class="badge ${verdict}"><span aria-hidden="true">${SIGNS[verdict]}</span> ${verdict}</span>`;

/** Leaves out the facts that have no value. */
export const factList = (facts: readonly (Fact | [string, Content])[], className = ""): Markup =>
  markup`<dl class="${className}">${facts.map(([name, value]) => (value ? markup`<dt>${name}</dt><dd>${value}</dd>` : ""))}</dl>`;

export interface Page {
  kind: string;
  title: string;
  subtitle: Content;
  footer: string;
  style: string;
  body: Content;
}

/** One file that needs nothing else. */
export const page = ({ kind, title, subtitle, footer, style, body }: Page): string =>
  markup`<!doctype html>
${SIGNATURE}
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title} · ${kind}</title>
<style>${new Markup(PAGE_STYLE + style)}</style>
</head>
<body>
<header>
<p class="kind">${kind}</p>
<button class="theme" type="button" hidden>Light / dark</button>
<h1>${title}</h1>
<p class="subtitle">${subtitle}</p>
</header>
<main>${body}</main>
<footer>${footer}</footer>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.text;
