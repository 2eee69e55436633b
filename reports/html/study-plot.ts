import type { PointSummary, StudyRecord } from "../../core/study.ts";
import { type Markup, markup } from "../markup.ts";
import { FACTOR_NAMES, withUnit } from "../study-tables.ts";

const BOX = { width: 520, height: 330, left: 50, right: 496, top: 14, bottom: 270 };
const INSET = 12;
/** Labels closer than this would touch. */
const LABEL_ROOM = 40;
const GRID = [0, 0.2, 0.4, 0.6, 0.8, 1];

const rounded = (value: number) => Math.round(value * 10) / 10;
const yOf = (efficiency: number) =>
  rounded(BOX.bottom - Math.min(1, Math.max(0, efficiency)) * (BOX.bottom - BOX.top));

/** One sweep: the measured S with its spread, and both formulas. */
export function plot({ factor, points }: StudyRecord["sweeps"][number]): Markup {
  const { title, unit } = FACTOR_NAMES[factor];
  const measured = points.flatMap(({ conditions, summary, runs }) =>
    summary
      ? [{ set: conditions[factor], at: factor === "fer" ? summary.fer : conditions[factor], summary, runs }]
      : [],
  );
  const isLogarithmic = factor === "baud" || factor === "size";
  const scale = isLogarithmic ? Math.log : (value: number) => value;
  const values = [...points.map(({ conditions }) => conditions[factor]), ...measured.map(({ at }) => at)].map(
    scale,
  );
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const share = (value: number) => (most > least ? (scale(value) - least) / (most - least) : 0.5);
  const xOf = (value: number) =>
    rounded(BOX.left + INSET + share(value) * (BOX.right - BOX.left - 2 * INSET));

  let lastLabel = Number.NEGATIVE_INFINITY;
  const ticks = points.map(({ conditions, summary }) => {
    const x = xOf(conditions[factor]);
    const hasRoom = x - lastLabel >= LABEL_ROOM;
    if (hasRoom) lastLabel = x;
    const a =
      factor !== "fer" &&
      summary &&
      markup`<text class="minor" x="${x}" y="${BOX.bottom + 32}">${Number(summary.a.toPrecision(2))}</text>`;
    return markup`<path class="axis" d="M${x} ${BOX.bottom}v4"/>${hasRoom && markup`<text x="${x}" y="${BOX.bottom + 18}">${conditions[factor]}</text>${a}`}`;
  });
  const curve = (key: keyof PointSummary) => {
    const corners = measured
      .toSorted((p, q) => p.at - q.at)
      .map(({ at, summary }) => `${xOf(at)},${yOf(summary[key])}`);
    return markup`<polyline class="${key}" points="${corners.join(" ")}"/>`;
  };
  const marks = measured.map(({ set, at, summary: { mean, spread }, runs }) => {
    const [x, high, low] = [xOf(at), yOf(mean + spread), yOf(mean - spread)];
    const tip = `${withUnit(factor, set)}: S = ${mean.toFixed(4)} ± ${spread.toFixed(4)} in ${runs.length} runs`;
    return markup`<g class="measured"><title>${tip}</title><path d="M${x - 5} ${high}h10m-5 0V${low}m-5 0h10"/><circle cx="${x}" cy="${yOf(mean)}" r="3"/></g>`;
  });
  const axisName = `${factor === "fer" ? "Frame error rate, as seen" : `${title} (${unit})`}${isLogarithmic ? ", logarithmic" : ""}`;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${BOX.width} ${BOX.height}" role="img" aria-label="Efficiency against ${title.toLowerCase()}; the table has the figures">
${GRID.map((level) => markup`<path class="${level ? "grid" : "axis"}" d="M${BOX.left} ${yOf(level)}H${BOX.right}"/><text class="level" x="${BOX.left - 7}" y="${yOf(level) + 4}">${level.toFixed(1)}</text>`)}
${ticks}${factor !== "fer" && markup`<text class="level minor" x="${BOX.left - 12}" y="${BOX.bottom + 32}">a =</text>`}
<text x="${(BOX.left + BOX.right) / 2}" y="${BOX.height - 8}">${axisName}</text>
<text transform="translate(14 ${yOf(0.5)}) rotate(-90)">S = R/C</text>
${curve("formula")}${curve("corrected")}${marks}
</svg>`;
}
