import { chunks } from "../../core/bytes.ts";
import { type Corruption, corrupt, garbage } from "../../core/faults.ts";
import { type Codec, decodeAll, type Frame } from "../../core/frame.ts";
import type { Random } from "../../core/random.ts";
import { seconds } from "../../core/text.ts";
import type { FaultKind, Transfer } from "../../core/transfer.ts";
import { isGood } from "./framing.ts";
import { changing, type Parcel, type Stage } from "./line.ts";

const MOST_GARBAGE_BYTES = 24;
const MOST_PIECES = 4;
const LONGEST_GAP_MS = 40;

export interface Means {
  random: Random;
  /** Decodes the frame's direction. */
  codec: Codec<Frame>;
  transfer?: Transfer;
  /** How long a delay lasts. */
  delayMs: number;
}

/** `frame` with one bit flipped, or undefined if no flip of it can be detected. */
export function corrupted(frame: Frame, random: Random, corruption: Corruption): Frame | undefined {
  try {
    return corrupt(frame, random, corruption);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function split(frame: Frame, random: Random): Parcel[] | undefined {
  const { length } = frame.bytes;
  if (length < 2) return undefined;
  const pieces = chunks(frame.bytes, random.integer(Math.ceil(length / MOST_PIECES), length - 1));
  const gapMs = random.integer(LONGEST_GAP_MS / 8, LONGEST_GAP_MS);
  const fault = `split after ${pieces[0]?.length} of ${length} bytes, in ${pieces.length} pieces ${seconds(gapMs)} apart`;
  return pieces.map((bytes, index) => ({
    ...frame,
    bytes,
    fault,
    pauseMs: index > 0 ? gapMs : 0,
    more: index < pieces.length - 1,
  }));
}

/** What goes down the line in the place of `frame`; undefined if this fault cannot be done to it. */
export function inflict(kind: FaultKind, frame: Frame, means: Means): Parcel[] | undefined {
  const { random, codec, transfer, delayMs } = means;
  switch (kind) {
    case "drop":
      return [{ ...frame, fault: "dropped", lost: true }];
    case "corrupt": {
      const detectable = (bytes: Uint8Array) => !decodeAll(codec, bytes).some(isGood);
      const damaged = corrupted(frame, random, transfer?.corruption?.(frame) ?? { detectable });
      return damaged && [damaged];
    }
    case "duplicate":
      return [frame, { ...frame, fault: "duplicate" }];
    case "delay":
      return [{ ...frame, fault: `delayed by ${seconds(delayMs)}`, pauseMs: delayMs }];
    case "split":
      return split(frame, random);
    case "garbage": {
      const length = random.integer(1, MOST_GARBAGE_BYTES) * (transfer?.noiseUnit ?? 1);
      return [garbage(random, length, transfer?.isNoise ?? (() => true)), frame];
    }
  }
}

/** Flips each data bit with the probability that `rate` gives at that moment. */
export function bitErrors(rate: () => number, random: Random, flipped: () => void): Stage {
  // Measured so that it holds at any rate, and so that the same seed hits the same bits however they are chunked.
  const draw = () => -Math.log(1 - random.fraction());
  let untilNext = draw();
  return changing((parcel) => {
    const perBit = -Math.log1p(-Math.min(rate(), 1 - Number.EPSILON));
    if (perBit === 0 || parcel.lost) return [parcel];
    const bits = parcel.bytes.length * 8;
    let bytes: Uint8Array | undefined;
    let bit = 0;
    while (bit + untilNext / perBit < bits) {
      bit += Math.floor(untilNext / perBit);
      bytes ??= Uint8Array.from(parcel.bytes);
      bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) ^ (1 << (bit & 7));
      flipped();
      bit++;
      untilNext = draw();
    }
    untilNext -= (bits - bit) * perBit;
    return [bytes ? { ...parcel, bytes, fault: parcel.fault ?? "bit errors" } : parcel];
  });
}
