import type { Random } from "../../core/random.ts";
import type { Traffic } from "./codec.ts";

export const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/** Letters that all differ, in order, with numbers of six digits: no rule's ground. */
export function plain(random: Random, characters: Iterable<string> = LETTERS, length = 20): Traffic {
  const message = random.shuffle([...characters]).slice(0, length);
  const first = random.integer(100, 998) * 1000 + random.integer(0, 800);
  return { message: message.join(""), first, order: [...message.keys()] };
}

/** Every place of a message `copies` times, shuffled in place: a list of objects would take too much memory. */
export function scattered(random: Random, length: number, copies: number): Uint32Array {
  const order = new Uint32Array(length * copies);
  for (let filled = 0; filled < order.length; filled++) {
    const other = random.integer(0, filled);
    order[filled] = order[other] ?? 0;
    order[other] = filled % length;
  }
  return order;
}
