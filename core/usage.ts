import { quoted } from "./text.ts";

/** The user asked for something that cannot be done; nothing ran. */
export class UsageError extends Error {}

/** The user stopped the command before it had anything to keep. */
export class Interrupted extends Error {
  constructor() {
    super("interrupted.");
  }
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (const [line, letter] of [...a].entries()) {
    const row = [line + 1];
    for (let column = 0; column < b.length; column++) {
      const replace = (above[column] ?? 0) + (letter === b[column] ? 0 : 1);
      row.push(Math.min(replace, (above[column + 1] ?? 0) + 1, (row[column] ?? 0) + 1));
    }
    above = row;
  }
  return above[b.length] ?? 0;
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
