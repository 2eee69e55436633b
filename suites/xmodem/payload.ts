import { allByteValues, concat, latin1 } from "../../core/bytes.ts";
import type { Random } from "../../core/random.ts";
import { skip } from "../../core/verdict.ts";
import { CHECKS, SUB } from "./codec.ts";
import type { Settings } from "./settings.ts";

/** A byte that neither XMODEM, a terminal nor a bootloader's shell takes for a command. */
export const isHarmless = (byte: number): boolean =>
  (byte & 0x7f) >= 0x20 && (byte & 0x7f) < 0x7f && byte !== 0x43 && byte !== 0x47;

/** Plain text whose check bytes are harmless too, so that a receiver out of step sees nothing in it. */
export const plainBlock = (random: Random, size: number): Uint8Array =>
  random.until(
    () => random.plain(size),
    (data) => [...CHECKS.crc.of(data), ...CHECKS.checksum.of(data)].every(isHarmless),
  );

/** Differs from rule to rule, for a DUT that keeps its files and will not write over one. */
export const plainName = (random: Random): string => `${latin1(random.plain(6))}.bin`;

export const plainBlocks = (random: Random, amount: number, size: number): Uint8Array[] =>
  Array.from({ length: amount }, () => plainBlock(random, size));

const EDGE_BYTES = [0x01, 0x04, 0x18, 0x00, 0x0d, 0x0a, 0x11, 0x13, 0xff];

/** All byte values, then blocks that begin and end with control bytes. No block ends with 1A. */
export function transparencyFile(random: Random, size: number): Uint8Array {
  const values = concat(allByteValues(), random.plain((size - (256 % size)) % size));
  const edged = EDGE_BYTES.map((byte) =>
    concat([byte, byte, SUB], random.plain(size - 6), [byte, byte, byte]),
  );
  return concat(values, ...edged, [SUB], random.plain(size - 1));
}

export function requireRoom({ maxSize }: Settings, size: number): void {
  if (maxSize !== undefined && size > maxSize) skip(`Its file of ${size} bytes is over max-size.`);
}

/** How many blocks the clean exchange sends: three, or as many as fit. */
export const cleanBlocks = ({ maxSize = Number.POSITIVE_INFINITY }: Settings, blockSize: number): number =>
  Math.max(1, Math.min(3, Math.floor(maxSize / blockSize)));
