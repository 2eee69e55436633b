import type { Conditions, Measurement, Point, PointSummary } from "../../core/study.ts";
import type { Study } from "../../core/transfer.ts";
import { msPerByteAt } from "../line/travel.ts";

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);

/** What the formulas give for the frames and errors that one transfer had. */
function predicted({ baud, delay }: Conditions, run: Measurement, { lostMs }: Study) {
  const frameMs = run.frameBytes * msPerByteAt(baud);
  const roundTripMs = frameMs + run.answerBytes * msPerByteAt(baud) + 2 * delay;
  const fer = run.damaged / (run.frames + run.damaged);
  const a = delay / frameMs;
  const usefulMs = (8 * 1000 * run.fileBytes) / run.frames / baud;
  const corrected =
    ((1 - fer) * usefulMs) / ((1 - fer) * roundTripMs + fer * lostMs({ frameMs, roundTripMs }));
  return { fer, a, formula: (1 - fer) / (1 + 2 * a), corrected };
}

/** The measured efficiency of a point, beside what the formulas give. */
export function summarise({ conditions, runs }: Point, study: Study): PointSummary | undefined {
  const good = runs.filter((run) => typeof run !== "string");
  if (good.length === 0) return undefined;
  const values = good.map(({ efficiency }) => efficiency);
  const mean = sum(values) / good.length;
  const predictions = good.map((run) => predicted(conditions, run, study));
  const meanOf = (key: keyof ReturnType<typeof predicted>) =>
    sum(predictions.map((each) => each[key])) / good.length;
  return {
    mean,
    spread: Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / Math.max(1, good.length - 1)),
    least: Math.min(...values),
    most: Math.max(...values),
    fer: meanOf("fer"),
    a: meanOf("a"),
    formula: meanOf("formula"),
    corrected: meanOf("corrected"),
  };
}
