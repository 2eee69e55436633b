import { concat } from "../../core/bytes.ts";
import { cut, faulty, flip, garbage } from "../../core/faults.ts";
import { type Frame, junk } from "../../core/frame.ts";
import type { Random } from "../../core/random.ts";
import {
  type CrsfFrame,
  encode,
  LEAST_LENGTH,
  MOST_LENGTH,
  opensFrame,
  SYNC,
  TYPE,
  unusedFrame,
} from "./codec.ts";
import { hidesNoFrame } from "./guard.ts";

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
