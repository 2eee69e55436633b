import { concat } from "../../core/bytes.ts";
import { cut, faulty, flip, garbage } from "../../core/faults.ts";
import { type Frame, junk } from "../../core/frame.ts";
import type { Random } from "../../core/random.ts";
import { HeldBack, type Wire } from "../../core/wire.ts";
import { type CrsfFrame, encode, LEAST_LENGTH, MOST_LENGTH, opensFrame, SYNC, TYPE } from "./codec.ts";
import { hidesNoFrame } from "./guard.ts";

/** Firmware gives up on a frame after 1.75 ms. */
export const IDLE_GAP_MS = 25;
/** The gap after each frame of a recovery. One is long, since some libraries give up only after 100 ms. */
export const gapAfter = (index: number): number => (index === 3 ? 12 * IDLE_GAP_MS : IDLE_GAP_MS);
/** A parser with no time-out finds its place again within this many bytes. */
export const RECOVERY_BYTES = 600;

/** How long a DUT may take to start, beside the time of an answer. */
export const STARTUP_MS = 3000;

const MOST_SPACERS = 4;

const unusedFrame = (size: number): CrsfFrame => encode(TYPE.unused, new Uint8Array(size).fill(0xff));

/**
 * With an 8-bit CRC, a harmless frame can happen to complete a harmful one that began inside the bytes before
 * it. The guard holds it back then, and a frame of the unused type goes first to move it out of line.
 */
export async function send(wire: Wire<CrsfFrame>, frame: Frame): Promise<void> {
  let refusal: HeldBack | undefined;
  for (let size = 0; size <= MOST_SPACERS; size++) {
    try {
      return await (size === 0 ? wire.send(frame) : wire.sendTogether(unusedFrame(size), frame));
    } catch (error) {
      if (!(error instanceof HeldBack)) throw error;
      refusal ??= error;
    }
  }
  throw refusal;
}

/** Only the CRC is touched, so a DUT that does not check it still gets a harmless frame. */
export const badCrc = (frame: Frame, random: Random): Frame => flip(frame, -1, 1 << random.integer(0, 7));

/** Noise alone, and noise that ends in the header of a frame that never comes. */
export function noises(random: Random): Frame[] {
  const noise = (length: number) =>
    random.until(
      () => garbage(random, length, (byte) => !opensFrame(byte)),
      // The CRC that went before it may pass for a length.
      ({ bytes }) => hidesNoFrame(concat([LEAST_LENGTH], bytes), 0),
    );
  const header = [SYNC, random.integer(20, MOST_LENGTH), TYPE.unused];
  return [
    noise(1),
    noise(random.integer(5, 30)),
    noise(80),
    faulty(junk(concat(noise(8).bytes, header)), "garbage"),
  ];
}

/** Frames that stop after the sync byte, after the length, and anywhere later. */
export const cutFrames = (random: Random): Frame[] =>
  [1, 2, random.integer(3, 20), random.integer(21, 63)].map((length) =>
    cut(unusedFrame(MOST_LENGTH - 2), length),
  );

/** `frame` with lengths that no frame may have. An over-long one is filled up, and its CRC is right. */
export function badLengths(frame: CrsfFrame, random: Random): Frame[] {
  const { bytes } = frame;
  const above127 = random.until(
    () => random.integer(128, 254),
    (length) => length !== SYNC,
  );
  return [0, 1, 63, 64, random.integer(65, 127), above127, 255].map((length) => {
    const filler = new Uint8Array(Math.max(0, length + 2 - bytes.length));
    const filled = encode(frame.type, concat(bytes.subarray(3, -1), filler));
    return faulty(frame, `length ${length}`, concat([SYNC, length], filled.bytes.subarray(2)));
  });
}
