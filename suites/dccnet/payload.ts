import { concat } from "../../core/bytes.ts";
import type { Random } from "../../core/random.ts";
import { frameImage } from "./codec.ts";
import { type Format, isStuffed, layoutOf, needsEscape, SOF } from "./format.ts";

const LINE_BYTES = 64;
/** An odd count, so that no two frames of a usual size are alike. */
const DISTINCT_LINES = 7;

/** Whether a payload of `size` bytes, with no escapes, makes a frame of odd length. */
export const makesOddFrame = (format: Format, size: number): boolean =>
  (layoutOf(format).headerSize + size + (isStuffed(format) ? 1 : 0)) % 2 === 1;

/** `size` or one less, whichever makes a frame of even length. */
export const evenSize = (format: Format, size: number): number => size - Number(makesOddFrame(format, size));

/** Whether the checksum of a frame with this data can look like an SOF, an EOF or an escape. */
export function hasTrickyChecksum(format: Format, data: Uint8Array, ids = [0, 1]): boolean {
  const { checksumAt, dataFlags } = layoutOf(format);
  return ids.some((id) =>
    frameImage(format, { id, flags: dataFlags, data })
      .subarray(checksumAt, checksumAt + 2)
      .some((byte) => byte === SOF || needsEscape(byte)),
  );
}

/** One line of text that touches no rule's ground, unless `size` makes its frame odd. */
export const line = (random: Random, format: Format, size = evenSize(format, 24)): Uint8Array =>
  random.until(
    () => concat(random.plain(size - 1), [0x0a]),
    (data) => !isStuffed(format) || !hasTrickyChecksum(format, data),
  );

/** `size` bytes of text in lines. */
export function text(random: Random, size: number): Uint8Array {
  const lines = Array.from({ length: DISTINCT_LINES }, () => concat(random.plain(LINE_BYTES - 1), [0x0a]));
  return Buffer.alloc(size, concat(...lines));
}

/** `size` bytes of text with no line break, which even a DUT that sends by lines has to cut. */
export const unbrokenText = (random: Random, size: number): Uint8Array =>
  Buffer.alloc(size, random.plain(251));
