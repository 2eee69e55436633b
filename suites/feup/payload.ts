import { allByteValues, ascii, concat, fromHex, latin1 } from "../../core/bytes.ts";
import { bcc2Of } from "./bcc2.ts";
import { isSpecial } from "./codec.ts";
import type { Dialect, FeupBench } from "./dialect.ts";
import { encodeControl, encodeData } from "./packets.ts";
import { encodeSize } from "./sizes.ts";

/** Enough data packets to pass any modulus. */
export const WRAPPING_PACKETS = 300;

/** The smallest packet that leaves room for a fault in its data. */
const LEAST_PIECE = 16;
/** LF, CR, XON and XOFF. */
const CHANGED_IN_TEXT_MODE = [0x0a, 0x0d, 0x11, 0x13];
/** Where a dialect's START has no name, no draw changes its BCC2. */
const NAME_DRAWS = 20;

export const pieceSize = ({ settings }: FeupBench): number => Math.max(LEAST_PIECE, settings.packetSize);

const dataPacket = (dialect: Dialect, index: number, piece: Uint8Array): Uint8Array =>
  encodeData(dialect.packets, dialect.firstPacket + index, piece, dialect.lowByteFirst);

/** Whether BCC2 stays clear of stuffing, and of the bytes that a terminal in text mode changes. */
function hasPlainBcc2(dialect: Dialect, packet: Uint8Array): boolean {
  const bcc2 = bcc2Of(packet, dialect);
  return !isSpecial(bcc2, dialect) && !CHANGED_IN_TEXT_MODE.includes(bcc2);
}

function controlPackets({ dialect, random }: FeupBench, size: number): Uint8Array[] {
  const name = `lp${latin1(random.plain(3))}.bin${dialect.nameEndsInNul ? "\0" : ""}`;
  const values = { size: encodeSize(size, dialect.sizeEncoding), name: ascii(name) };
  const parameters = dialect.parameters.map((slot) => ({
    type: slot.type,
    value: slot.holds === "other" ? fromHex(slot.hex) : values[slot.holds],
  }));
  return [dialect.packets.start, dialect.packets.end].map((code) => encodeControl(code, parameters));
}

/** START, a data packet for each piece, and END. The file's name is drawn to give them a plain BCC2. */
export function packetsFor(bench: FeupBench, pieces: readonly Uint8Array[]): Uint8Array[] {
  const { dialect } = bench;
  const size = concat(...pieces).length;
  let controls = controlPackets(bench, size);
  for (let draws = 0; draws < NAME_DRAWS && !controls.every((each) => hasPlainBcc2(dialect, each)); draws++)
    controls = controlPackets(bench, size);
  return controls.toSpliced(1, 0, ...pieces.map((piece, index) => dataPacket(dialect, index, piece)));
}

/** Draws the data of packet `index` until its BCC2 is plain. */
export const drawPiece = (
  { random, dialect }: FeupBench,
  index: number,
  draw: () => Uint8Array,
): Uint8Array => random.until(draw, (piece) => hasPlainBcc2(dialect, dataPacket(dialect, index, piece)));

/** The data of packets of these sizes, with nothing in it or in their BCC2 to stuff. */
export const plainPieces = (bench: FeupBench, sizes: readonly number[]): Uint8Array[] =>
  sizes.map((size, index) => drawPiece(bench, index, () => bench.random.plain(size)));

/** Plain data that gives data packet `index` this BCC2. */
export function pieceWithBcc2(bench: FeupBench, index: number, size: number, bcc2: number): Uint8Array {
  const { random, dialect } = bench;
  return random.until(
    () => {
      const piece = random.plain(size);
      const error = bcc2Of(dataPacket(dialect, index, piece), dialect) ^ bcc2;
      return piece.with(0, (piece[0] ?? 0) ^ error);
    },
    ([first = 0]) => first >= 0x20 && !isSpecial(first, dialect),
  );
}

/** Their number is odd: in pairs, they would hide a BCC2 that is computed after stuffing. */
export function specialRuns({ flag, escape: esc }: Dialect): Uint8Array {
  const run = (byte: number) => new Uint8Array(6).fill(byte);
  return concat(run(flag), run(esc), [esc, flag ^ 0x20, esc, esc ^ 0x20, flag, flag ^ 0x20, esc, flag]);
}

export const ordinaryBytes = (dialect: Dialect): Uint8Array =>
  allByteValues().filter((byte) => !isSpecial(byte, dialect));
