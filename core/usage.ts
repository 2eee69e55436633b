import { matchesGlob, quoted } from "./text.ts";

/** The user asked for something that cannot be done; nothing ran. */
export class UsageError extends Error {}

/** The user stopped the command before it had anything to keep. */
export class Interrupted extends Error {
  constructor() {
    super("interrupted.");
  }
}

/** Two swapped letters count as one slip. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  const at = (line: number, column: number) => rows[line]?.[column] ?? Number.POSITIVE_INFINITY;
  for (let line = 1; line <= a.length; line++) {
    const row = [line];
    rows.push(row);
    for (let column = 1; column <= b.length; column++) {
      const replace = at(line - 1, column - 1) + (a[line - 1] === b[column - 1] ? 0 : 1);
      const isSwap = a[line - 1] === b[column - 2] && a[line - 2] === b[column - 1];
      const swap = isSwap ? at(line - 2, column - 2) + 1 : replace;
      row.push(Math.min(replace, swap, at(line - 1, column) + 1, at(line, column - 1) + 1));
    }
  }
  return at(a.length, b.length);
}

export function nearest(word: string, valid: readonly string[]): string | undefined {
  const typed = word.slice(0, 100).toLowerCase();
  const distances = valid.map((candidate) => editDistance(typed, candidate.toLowerCase()));
  return valid[distances.indexOf(Math.min(...distances))];
}

export function unknownWord(what: string, word: string, valid: readonly string[]): string {
  const problem = `unknown ${what} ${quoted(word)}`;
  if (valid.length === 0) return `${problem}; there are none.`;
  const choices = valid.length > 1 && valid.length <= 12 ? ` Valid: ${valid.join(", ")}.` : "";
  return `${problem}. Did you mean "${nearest(word, valid)}"?${choices}`;
}

/** The entry of `table` named `word`, or a usage error with the nearest name. */
export function lookUp<T>(what: string, word: string, table: Readonly<Record<string, T>>): T {
  const found = Object.hasOwn(table, word) ? table[word] : undefined;
  if (found === undefined) throw new UsageError(unknownWord(what, word, Object.keys(table)));
  return found;
}

/** The id that a glob was likely meant to match, if it matches none of `ids`. */
export function meantRule(glob: string, ids: readonly string[]): string | undefined {
  if (ids.some((id) => matchesGlob(glob, id))) return undefined;
  return ids.find((id) => id.endsWith(`.${glob}`)) ?? nearest(glob, ids);
}
