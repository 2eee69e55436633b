// What a sender sends: XMODEM's blocks, in other sizes, with another CRC and with no padding.
import { latin1, view } from "../../core/bytes.ts";
import { crc16 } from "../../core/crc.ts";
import { type Codec, junk } from "../../core/frame.ts";
import {
  type Block,
  blockCodec,
  CHECKS,
  type Check,
  control,
  EOT,
  HEAD_LENGTH,
  highFirst,
  LONG_SIZE,
  readBlock,
  SHORT_SIZE,
  SOH,
  STX,
} from "../xmodem/codec.ts";
import type { Packet } from "../xmodem/receiver.ts";
import { BUFFER_SIZES, DLE } from "./request.ts";

const CRC_LENGTH = 2;
const OVERHEAD = HEAD_LENGTH + CRC_LENGTH;
const crcNamed = (name: string, of: Check["of"]): Check => ({ name, length: CRC_LENGTH, of });
const extended = (data: Uint8Array) => highFirst(~crc16(data, 0xffff) & 0xffff);

/** The two CRCs that the document has, and the likely mistakes in its own. */
export const CRCS = {
  extended: crcNamed("Extended CRC", extended),
  standard: CHECKS.crc,
  swapped: crcNamed("Extended CRC, low byte first", (data) => extended(data).reverse()),
  "not-inverted": crcNamed("CRC from FFFF, not inverted", (data) => highFirst(crc16(data, 0xffff))),
  "from-zero": crcNamed("CRC from 0, inverted", (data) => highFirst(~crc16(data) & 0xffff)),
} satisfies Record<string, Check>;

export type CrcName = keyof typeof CRCS;

/** For 128 bytes the document gives both. */
export const legalCrcs = (bufferSize: number): Check[] =>
  bufferSize === SHORT_SIZE ? [CRCS.standard, CRCS.extended] : [CRCS.extended];

/** The run that the document's own library sends. */
export const ABORT = {
  ...control("CAN"),
  label: "CAN ×8, BS ×10",
  bytes: new Uint8Array(18).fill(0x18, 0, 8).fill(0x08, 8),
};

/** A block does not state its size, so its end is found by its CRC or by a quiet line. */
export interface Format {
  /** The data sizes at which a block may be whole, in rising order. */
  sizes: readonly number[];
  checks: readonly Check[];
  /** Whether the last of `sizes` is known to be the sender's, so that no block is longer. */
  isSettled?: boolean;
  /** Whether a block 0 is file information. */
  mayBeInfo?: boolean;
  /** The short last block, where the file's length is known. */
  last?: { number: number; size: number };
}

/** Where a block that ran into what follows it may end: before its resend, the next block or an EOT. */
function seams(bytes: Uint8Array, number: number): number[] {
  const head = (next: number) => [SOH, next, ~next];
  return [head(number), head(number + 1), [...EOT.bytes, ...head(0)]]
    .map((pattern) => view(bytes).indexOf(Uint8Array.from(pattern), OVERHEAD))
    .filter((at) => at > 0)
    .sort((a, b) => a - b);
}

function scanBlock(bytes: Uint8Array, ended: boolean, { sizes, checks, isSettled, mayBeInfo, last }: Format) {
  const number = bytes[1] ?? 0;
  const read = (length: number) => checks.map((check) => readBlock(bytes.subarray(0, length), check));
  const firstWhole = (lengths: number[]) =>
    lengths
      .filter((length) => length >= OVERHEAD && length <= bytes.length)
      .flatMap(read)
      .find(({ checkHolds }) => checkHolds);

  const isInfo = mayBeInfo && number === 0;
  const zeros = isInfo ? view(bytes).indexOf("\0\0", HEAD_LENGTH) : -1;
  const early = [zeros < 0 ? 0 : zeros + 2 + CRC_LENGTH, last?.number === number ? last.size + OVERHEAD : 0];
  const full = (sizes.at(-1) ?? 0) + OVERHEAD;
  const whole = firstWhole([...early, ...sizes.map((size) => size + OVERHEAD)].sort((a, b) => a - b));
  if (whole) return isInfo ? showingInfo(whole) : whole;
  if (isSettled && bytes.length >= full) return read(full)[0];
  if (!ended) return undefined;

  const ends = seams(bytes, number);
  const beforeEots = [1, 2].flatMap((eots) => (bytes.at(-eots) === EOT.bytes[0] ? bytes.length - eots : []));
  const short = firstWhole([bytes.length, ...ends, ...beforeEots]);
  if (short) return isInfo ? showingInfo(short) : short;
  return bytes.length < OVERHEAD ? junk(bytes, "a block that stops short") : read(ends[0] ?? bytes.length)[0];
}

const showingInfo = (block: Block): Block => ({
  ...block,
  fields: { ...block.fields, text: latin1(block.data).replace(/\0+$/, "") },
});

/** For EOT, CAN, junk and the 1K blocks of a sender that knows nothing of the extensions. */
const others = blockCodec({ sizes: new Map([[STX, LONG_SIZE]]), checks: [CRCS.standard] });

export const extendedCodec = (format: Format, characterTimeout: number): Codec<Packet> => ({
  idleMs: characterTimeout,
  scan(bytes, ended) {
    if (bytes[0] === SOH) return scanBlock(bytes, ended, format);
    if (bytes[0] === DLE) return { ...junk(bytes.subarray(0, 1)), label: "DLE" };
    const frame = others.scan(bytes, ended);
    const beforeBlock = frame?.kind === "junk" && !frame.problem ? frame.bytes.indexOf(SOH) : -1;
    return beforeBlock > 0 ? junk(bytes.subarray(0, beforeBlock)) : frame;
  },
});

/** For an onlooker, who does not know what was asked for. */
export const ANY_FORMAT: Format = {
  sizes: BUFFER_SIZES.toSorted((a, b) => a - b),
  checks: [CRCS.extended, CRCS.standard],
  mayBeInfo: true,
};

/** For a receiver that has taken `blocks` of a file that has `length` bytes to come in all. */
export function formatAfter(blocks: readonly Block[], bufferSize: number, length: number | undefined) {
  const [first] = blocks;
  const size = !first ? bufferSize : first.header === SOH ? first.data.length || bufferSize : SHORT_SIZE;
  const fullBlocks = length === undefined ? Number.POSITIVE_INFINITY : Math.floor(length / size);
  const rest = (length ?? 0) % size;
  return {
    sizes: [size],
    isSettled: first !== undefined,
    mayBeInfo: !first,
    last:
      rest > 0 && blocks.length >= fullBlocks ? { number: (fullBlocks + 1) % 256, size: rest } : undefined,
  };
}
