import { printable } from "../../core/text.ts";
import type { ClassRecord } from "./class-folder.ts";
import { groupsOf, inGroup, type Mark, pointsOf, type Row, rounded } from "./score.ts";

/** Without it, Excel reads the file in the local code page. */
const BYTE_ORDER_MARK = "\ufeff";
/** Spreadsheets also take the full-width signs, and pass over spaces. */
const FORMULA = /^\s*[=+\-@＝＋－＠]/;

type Cell = string | number | undefined;

/** A total that lacks a part is left empty, so that it cannot pass for a grade. */
const total = (marks: readonly Mark[]) =>
  pointsOf(marks, "unjudged") > 0 ? undefined : pointsOf(marks, "earned");

export function csvReport({ rules, decimalComma }: ClassRecord, rows: readonly Row[]): string {
  const cell = (value: Cell) => {
    if (typeof value !== "string") return String(value ?? "").replace(".", decimalComma ? "," : ".");
    const text = printable(value.normalize());
    return `"${FORMULA.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
  };
  const groups = groupsOf(rules);
  const head = ["submission", "status", "score", "max", "percent", "earned", "unjudged", "note"];
  const lines = rows.map((row): Cell[] => {
    const { name, status, marks, earned, unjudged, most, note } = row;
    const score = total(marks);
    const percent = score === undefined || most === 0 ? undefined : rounded((100 * score) / most);
    return [
      ...[name, status, score, most, percent, earned, unjudged, note],
      ...groups.map((group) => total(inGroup(row, group))),
      ...marks.map(({ result }) => result?.verdict),
    ];
  });
  const table = [[...head, ...groups, ...rules.map(({ id }) => id)], ...lines];
  return (
    BYTE_ORDER_MARK + table.map((line) => `${line.map(cell).join(decimalComma ? ";" : ",")}\r\n`).join("")
  );
}
