/** Rows as lines with their columns aligned. `isFigure` tells the columns that go to the right. */
export function tableLines(rows: readonly string[][], isFigure = (_column: number) => false): string[] {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const aligned = (cell: string, column: number) =>
    isFigure(column) ? cell.padStart(widthOf(column)) : cell.padEnd(widthOf(column));
  return rows.map((row) => row.map(aligned).join("  ").trimEnd());
}
