import { deviation, FACTORS, type Factor, type Point, type StudyRecord } from "../core/study.ts";

export const FACTOR_NAMES: Record<Factor, { title: string; unit: string }> = {
  fer: { title: "Frame error rate", unit: "" },
  delay: { title: "Propagation delay", unit: "ms" },
  baud: { title: "Link rate", unit: "bit/s" },
  size: { title: "Frame size", unit: "bytes" },
};

export const withUnit = (factor: Factor, value: number): string =>
  `${value} ${FACTOR_NAMES[factor].unit}`.trim();

const percent = (share: number): string => {
  const digits = Math.abs(100 * share).toFixed(1);
  return `${digits === "0.0" ? "" : share < 0 ? "-" : "+"}${digits}%`;
};

export const failuresOf = ({ runs }: Point): string[] => runs.filter((run) => typeof run === "string");

/** A sweep as cells of text, with a row of headings first. */
export function sweepRows({ factor, points }: StudyRecord["sweeps"][number]): string[][] {
  const rows = points.map((point) => {
    const { summary } = point;
    const failures = failuresOf(point).length;
    const value = withUnit(factor, point.conditions[factor]) + (failures > 0 ? ` (${failures} failed)` : "");
    if (!summary) return [value, ...Array<string>(7).fill("-")];
    const { fer, a, mean, spread, formula, corrected } = summary;
    const figures = [
      fer.toFixed(3),
      a.toFixed(3),
      ...[mean, spread, formula, corrected].map((each) => each.toFixed(4)),
    ];
    return [value, ...figures, percent(deviation(summary))];
  });
  return [
    [FACTOR_NAMES[factor].title, "FER seen", "a", "S", "SD", "Formula", "Corrected", "S is off by"],
    ...rows,
  ];
}

/** Every cell is a number or one of our own words, so none needs quoting. */
const csv = (rows: readonly (string | number | undefined)[][]): string =>
  rows
    .map(
      (row) =>
        `${row.map((cell) => (typeof cell === "number" ? Number(cell.toPrecision(7)) : cell)).join(",")}\n`,
    )
    .join("");

const CONDITIONS = ["sweep", "fer", "delay_ms", "baud", "size_bytes"];

const pointsOf = ({ sweeps }: StudyRecord) =>
  sweeps.flatMap(({ factor, points }) =>
    points.map((point) => ({ point, place: [factor, ...FACTORS.map((each) => point.conditions[each])] })),
  );

/** A row for each point. */
export const pointsCsv = (record: StudyRecord): string =>
  csv([
    [...CONDITIONS, ..."runs failed fer_seen a s_mean s_sd s_min s_max s_formula s_corrected".split(" ")],
    ...pointsOf(record).map(({ point, place }) => {
      const { fer, a, mean, spread, least, most, formula, corrected } = point.summary ?? {};
      return [
        ...place,
        point.runs.length,
        failuresOf(point).length,
        fer,
        a,
        mean,
        spread,
        least,
        most,
        formula,
        corrected,
      ];
    }),
  ]);

/** A row for each transfer that got through. */
export const runsCsv = (record: StudyRecord): string =>
  csv([
    [
      ...CONDITIONS,
      ..."file_bytes time_ms frames frames_sent frames_damaged frame_bytes answer_bytes s".split(" "),
    ],
    ...pointsOf(record).flatMap(({ point, place }) =>
      point.runs
        .filter((run) => typeof run !== "string")
        .map((run) => [
          ...place,
          run.fileBytes,
          run.ms,
          run.frames,
          run.sent,
          run.damaged,
          run.frameBytes,
          run.answerBytes,
          run.efficiency,
        ]),
    ),
  ]);

/** The study's outcome, by the point that lies farthest from the corrected formula. */
export function agreement(record: StudyRecord): string {
  const offsets = pointsOf(record).map(({ point }) =>
    point.summary ? Math.abs(deviation(point.summary)) : 0,
  );
  const within = Math.max(1, Math.ceil(1000 * Math.max(...offsets))) / 10;
  return `S lies within ${within}% of the formula, once headers and time-outs are counted.`;
}
