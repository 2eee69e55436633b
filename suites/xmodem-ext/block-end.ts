// An Extended block does not state its size, so its end is found by its CRC, by what follows it, or by a quiet line.
import { view } from "../../core/bytes.ts";
import { type Junk, junk } from "../../core/frame.ts";
import {
  type Block,
  type Check,
  CONTROL_BYTES,
  HEAD_LENGTH,
  readBlock,
  SHORT_SIZE,
  SOH,
  STX,
} from "../xmodem/codec.ts";
import { CRC_LENGTH } from "./crcs.ts";
import { BUFFER_SIZES, DLE } from "./request.ts";

const { EOT, CAN } = CONTROL_BYTES;
const OVERHEAD = HEAD_LENGTH + CRC_LENGTH;

export interface Format {
  /** The data size of a full block; undefined for an onlooker, who does not know what was asked for. */
  size?: number;
  checks: readonly Check[];
  /** Whether `size` is known to be the sender's, so that no block is longer. */
  isSettled?: boolean;
  /** Whether a block 0 is file information. */
  mayBeInfo?: boolean;
  /** The short last block, where the file's length is known. */
  last?: { number: number; size: number };
}

/** The first of `lengths` at which `bytes` start with a block whose check holds. */
function intact(bytes: Uint8Array, lengths: readonly number[], checks: readonly Check[]): Block | undefined {
  for (const length of lengths) {
    if (length < OVERHEAD || length > bytes.length) continue;
    for (const check of checks) {
      const block = readBlock(bytes.subarray(0, length), check);
      if (block.checkHolds) return block;
    }
  }
  return undefined;
}

function damaged(bytes: Uint8Array, [check]: readonly Check[]): Block | Junk {
  return check && bytes.length >= OVERHEAD
    ? readBlock(bytes, check)
    : junk(bytes, "a block that stops short");
}

/** Where a block that ran into what follows it may end: before its resend, the next block, or EOT and a block 0. */
function* seams(bytes: Uint8Array): Generator<number, undefined> {
  const own = bytes[1] ?? 0;
  for (let at = bytes.indexOf(SOH, OVERHEAD); at >= 0; at = bytes.indexOf(SOH, at + 1)) {
    const number = bytes[at + 1] ?? 0;
    if (bytes[at + 2] !== 0xff - number) continue;
    if (number === 0 && bytes[at - 1] === EOT) yield at - 1;
    if (number === own || number === (own + 1) % 256) yield at;
  }
}

/** The lengths at which the block may be whole with no sign from what follows it, in rising order. */
function expectedLengths(bytes: Uint8Array, { size, mayBeInfo, last }: Format): number[] {
  const sizes: number[] = size ? [size] : [...BUFFER_SIZES];
  if (last && last.number === bytes[1]) sizes.push(last.size);
  const textEnd = mayBeInfo && bytes[1] === 0 ? view(bytes).indexOf(0, HEAD_LENGTH) : -1;
  if (textEnd >= 0 && bytes[textEnd + 1] === 0) sizes.push(textEnd + 2 - HEAD_LENGTH);
  return sizes.map((each) => each + OVERHEAD).sort((a, b) => a - b);
}

/** More copies of a block than any sender makes. */
const MOST_COPIES = 16;

/**
 * A damaged block ends at the first of `ends`. Where no intact block follows soon it is garbage, and takes a share of
 * them all: the search went through all of `bytes`, and must not be repeated for each few of them.
 */
function endOfDamage(bytes: Uint8Array, ends: readonly number[], checks: readonly Check[]) {
  const isResent = ends
    .slice(0, MOST_COPIES)
    .some((at, index) => intact(bytes.subarray(at), [(ends[index + 1] ?? bytes.length) - at], checks));
  return ends[isResent ? 0 : Math.floor(ends.length / MOST_COPIES)] ?? bytes.length;
}

/** The block at the start of `bytes`, to which nothing more will be added. */
function atQuietLine(bytes: Uint8Array, checks: readonly Check[]): Block | Junk {
  const ends = [...seams(bytes)];
  const firstOfEachKind = new Map(ends.toReversed().map((at) => [view(bytes).readUInt16BE(at), at]));
  const beforeEots = [1, 2].filter((eots) => bytes.at(-eots) === EOT).map((eots) => bytes.length - eots);
  const likely = [...firstOfEachKind.values()].sort((a, b) => a - b);
  const short = intact(bytes, [bytes.length, ...likely, ...beforeEots], checks);
  return short ?? damaged(bytes.subarray(0, endOfDamage(bytes, ends, checks)), checks);
}

/** With an XMODEM checksum, a block is one byte shorter. */
const FULL_LENGTHS = [SHORT_SIZE - 1, ...BUFFER_SIZES].map((size) => size + OVERHEAD);
/** The longest block, with room for bytes that noise has added and for the head of the next. */
const ONLOOKERS_REACH = Math.max(...FULL_LENGTHS) + SHORT_SIZE;
const OPENERS = [SOH, STX, EOT, CAN, DLE];

/** The block up to the first seam, if its check or its length shows that it does end there. */
function upToFirstSeam(bytes: Uint8Array, checks: readonly Check[]): Block | Junk | undefined {
  const [seam] = seams(bytes);
  if (seam === undefined) return undefined;
  const block = intact(bytes, [seam], checks);
  return block ?? (FULL_LENGTHS.includes(seam) ? damaged(bytes.subarray(0, seam), checks) : undefined);
}

/** Tries every size, but none past a seam that ends the block: the work is then in proportion to the block. */
function ofAnySize(bytes: Uint8Array, ended: boolean, lengths: readonly number[], checks: readonly Check[]) {
  for (const length of lengths) {
    // Zeros have a standard CRC of zero, so they pass for a block at every length.
    const mayBeZeros = !bytes[length - 2] && !bytes[length - 1] && !OPENERS.includes(bytes[length] ?? 0);
    const block =
      upToFirstSeam(bytes.subarray(0, length), checks) ?? intact(bytes, mayBeZeros ? [] : [length], checks);
    if (block) return block;
  }
  if (!ended && bytes.length <= ONLOOKERS_REACH) return undefined;
  const reach = bytes.subarray(0, ONLOOKERS_REACH);
  return upToFirstSeam(reach, checks) ?? atQuietLine(reach, checks);
}

/** The block at the start of `bytes`. An earlier call has found none in the first `searched` of them. */
export function scanBlock(bytes: Uint8Array, ended: boolean, format: Format, searched: number) {
  const { size, checks, isSettled } = format;
  const lengths = expectedLengths(bytes, format).filter(
    (length) => length >= searched && length <= bytes.length,
  );
  if (!size) return ofAnySize(bytes, ended, lengths, checks);
  const whole = intact(bytes, lengths, checks);
  if (whole) return whole;
  if (isSettled && bytes.length >= size + OVERHEAD)
    return damaged(bytes.subarray(0, size + OVERHEAD), checks);
  return ended ? atQuietLine(bytes, checks) : undefined;
}
