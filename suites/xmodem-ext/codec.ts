// What a sender sends: XMODEM's blocks, in other sizes, with another CRC and with no padding.
import { latin1 } from "../../core/bytes.ts";
import { type Codec, junk } from "../../core/frame.ts";
import {
  type Block,
  blockCodec,
  control,
  LONG_SIZE,
  type Packet,
  SHORT_SIZE,
  SOH,
  STX,
} from "../xmodem/codec.ts";
import { type Format, scanBlock } from "./block-end.ts";
import { CRCS } from "./crcs.ts";
import { DLE } from "./request.ts";

/** The run that the document's own library sends. */
export const ABORT = {
  ...control("CAN"),
  label: "CAN ×8, BS ×10",
  bytes: new Uint8Array(18).fill(0x18, 0, 8).fill(0x08, 8),
};

const showingInfo = (block: Block): Block => ({
  ...block,
  fields: { ...block.fields, text: latin1(block.data).replace(/(?<!\0)\0+$/, "") },
});

/** For EOT, CAN, junk and the 1K blocks of a sender that knows nothing of the extensions. */
const plainCodec = blockCodec({ sizes: new Map([[STX, LONG_SIZE]]), checks: [CRCS.standard] });

function scanOther(bytes: Uint8Array, ended: boolean) {
  if (bytes[0] === DLE) return { ...junk(bytes.subarray(0, 1)), label: "DLE" };
  const frame = plainCodec.scan(bytes, ended);
  const beforeBlock = frame?.kind === "junk" && !frame.problem ? frame.bytes.indexOf(SOH) : -1;
  return beforeBlock > 0 ? junk(bytes.subarray(0, beforeBlock)) : frame;
}

/** Whether `bytes` is the same memory as `earlier`, which a decoder never changes, and perhaps more. */
const continues = (bytes: Uint8Array, earlier: Uint8Array): boolean =>
  bytes.buffer === earlier.buffer &&
  bytes.byteOffset === earlier.byteOffset &&
  bytes.length >= earlier.length;

export function extendedCodec(format: Format, characterTimeout: number): Codec<Packet> {
  // A block that arrives a few bytes at a time is not checked from its start for each of them.
  let unfinished: Uint8Array | undefined;
  return {
    idleMs: characterTimeout,
    scan(bytes, ended) {
      if (bytes[0] !== SOH) return scanOther(bytes, ended);
      const searched = unfinished && continues(bytes, unfinished) ? unfinished.length : 0;
      const frame = scanBlock(bytes, ended, format, searched);
      unfinished = frame ? undefined : bytes;
      const isInfo = format.mayBeInfo && frame?.kind === "block" && frame.number === 0 && frame.checkHolds;
      return isInfo ? showingInfo(frame) : frame;
    },
  };
}

/** For an onlooker, who does not know what was asked for. */
export const ANY_FORMAT: Format = { checks: [CRCS.extended, CRCS.standard], mayBeInfo: true };

function fullSize(first: Block | undefined, bufferSize: number): number {
  if (first && first.header !== SOH) return SHORT_SIZE;
  return first?.data.length || bufferSize;
}

/** For a receiver that has taken `blocks` of a file that has `length` bytes to come in all. */
export function formatAfter(
  blocks: readonly Block[],
  bufferSize: number,
  length = 0,
): Omit<Format, "checks"> {
  const size = fullSize(blocks[0], bufferSize);
  const fullBlocks = Math.floor(length / size);
  const last = { number: (fullBlocks + 1) % 256, size: length % size };
  return {
    size,
    isSettled: blocks.length > 0,
    mayBeInfo: blocks.length === 0,
    last: last.size > 0 && blocks.length >= fullBlocks ? last : undefined,
  };
}
