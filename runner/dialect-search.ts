import { setMaxListeners } from "node:events";
import { anyOf } from "../drivers/time-limit.ts";
import type { Attempt } from "./attempt.ts";
import { type Examination, nextSpeed } from "./confirmation.ts";

interface Search {
  /** The likeliest first. */
  dialects: readonly object[];
  /** More of them, given what the failed first attempt had learned. */
  dialectsAfter(failed: object): readonly object[];
  /** Whether the DUT can be tried in several at once. */
  isSideBySide: boolean;
  signal: AbortSignal;
  /** Runs the clean exchange once. */
  attempt(dialect: object, signal: AbortSignal, previous?: Attempt): Promise<Attempt>;
}

/** Runs the clean exchange in the likeliest dialect, then in the others; the first in order that works wins. */
export async function searchDialects(search: Search): Promise<Examination> {
  const [likeliest = {}, ...others] = search.dialects;
  const first = await search.attempt(likeliest, search.signal);
  const attempts = [first];
  let examination = { attempts, deciding: first, tries: 1 };
  if (first.established || search.signal.aborted) return examination;

  const alternatives =
    first.outcome.verdict === "error" ? [] : [...others, ...search.dialectsAfter(first.dialect)];
  const deservesSecondTry = first.speed === 1 && nextSpeed(attempts) !== undefined;
  const dialects = deservesSecondTry ? [...alternatives, likeliest] : alternatives;
  const over = new AbortController();
  const signal = anyOf(over.signal, search.signal);
  setMaxListeners(0, signal);
  const tried = (dialect: object) => search.attempt(dialect, signal, first);
  const running = search.isSideBySide ? dialects.map(tried) : [];
  for (const [index, dialect] of dialects.entries()) {
    const next = await (running[index] ?? tried(dialect));
    attempts.push(next);
    if (next.established || dialect === likeliest)
      examination = { attempts, deciding: next, tries: dialect === likeliest ? 2 : 1 };
    if (next.established || signal.aborted) break;
  }
  over.abort();
  await Promise.all(running);
  return examination;
}
