import type { Frame } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { typed } from "../exercise/codec.ts";

export const HIGHEST_NUMBER = 2 ** 31;
export const LONGEST_MESSAGE = 2 ** 20;
export const FIRST_CHARACTER = 33;
export const LAST_CHARACTER = 126;

/** A message as the network delivers it. */
export interface Traffic {
  message: string;
  /** The number of its first character. */
  first: number;
  /** The place in the message of each packet, in the order of arrival. */
  order: ArrayLike<number>;
}

const MOST_LINE_BYTES = `${HIGHEST_NUMBER} x\n`.length;
const LINES_PER_BATCH = 4096;
/** Up to this many lines are sent one by one, so that a transcript shows each. */
const MOST_SINGLE_LINES = 300;
const [LF, SPACE, ZERO] = [10, 32, 48];

export const bytesAtMost = ({ order }: Traffic): number => order.length * MOST_LINE_BYTES;

/** Lines `from` to `to`. They are written backwards and with no strings, since there can be millions. */
function batch({ message, first, order }: Traffic, from: number, to: number): Frame {
  const bytes = new Uint8Array((to - from) * MOST_LINE_BYTES);
  let at = bytes.length;
  for (let line = to - 1; line >= from; line--) {
    const place = order[line] ?? 0;
    bytes[--at] = LF;
    bytes[--at] = message.charCodeAt(place);
    bytes[--at] = SPACE;
    let number = first + place;
    do {
      const tens = (number / 10) >>> 0;
      bytes[--at] = ZERO + number - tens * 10;
      number = tens;
    } while (number > 0);
  }
  return {
    kind: "line",
    bytes: bytes.subarray(at),
    label: `${count(to - from, "line")} from line ${from + 1}`,
  };
}

/** The input, made as it is sent. */
export function* linesOf(traffic: Traffic): Generator<Frame> {
  const { message, first, order } = traffic;
  if (order.length <= MOST_SINGLE_LINES)
    yield* Array.from(order, (place) => typed(`${first + place} ${message[place]}\n`));
  else {
    for (let from = 0; from < order.length; from += LINES_PER_BATCH)
      yield batch(traffic, from, Math.min(order.length, from + LINES_PER_BATCH));
  }
}

export interface Packet {
  number: number;
  character: string;
}

export function readPacket(line: string): Packet | undefined {
  const [, number, character] = /^(\d+) ([!-~])\s*$/.exec(line) ?? [];
  return character ? { number: Number(number), character } : undefined;
}
