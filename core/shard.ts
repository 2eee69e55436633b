import { quoted } from "./text.ts";
import { UsageError } from "./usage.ts";

/** One of several parts of a run; `index` counts from 1. */
export interface Shard {
  index: number;
  count: number;
}

export function parseShard(text: string): Shard {
  const [, index = 0, count = 0] = /^\s*(\d{1,4})\s*\/\s*(\d{1,4})\s*$/.exec(text)?.map(Number) ?? [];
  if (index < 1 || index > count)
    throw new UsageError(`${quoted(text)} is not I/N with I from 1 to N, such as 2/4.`);
  return { index, count };
}

/** The items that fall to a shard when they are dealt like cards; without a shard, all of them. */
export const dealtTo = <T>(shard: Shard | undefined, items: readonly T[]): T[] =>
  items.filter((_, place) => !shard || place % shard.count === shard.index - 1);
