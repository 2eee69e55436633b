import { allByteValues, concat } from "../../core/bytes.ts";
import { isSpecial } from "./codec.ts";
import { BCC2_FORMS, type Dialect, type FeupBench } from "./dialect.ts";
import { encodeData } from "./packets.ts";

/** Enough data packets to pass any modulus. */
export const WRAPPING_PACKETS = 300;

export const dataPacket = (dialect: Dialect, index: number, piece: Uint8Array): Uint8Array =>
  encodeData(dialect.packets, dialect.firstPacket + index, piece, dialect.lowByteFirst);

/** Whether BCC2 stays clear of stuffing, and of the bytes that a terminal in text mode changes. */
export function hasPlainBcc2(dialect: Dialect, packet: Uint8Array): boolean {
  const bcc2 = BCC2_FORMS[dialect.bcc2].of(packet, dialect);
  return !isSpecial(bcc2, dialect) && ![0x0a, 0x0d, 0x11, 0x13].includes(bcc2);
}

/** The data of packets of these sizes, with nothing in it or in their BCC2 to stuff. */
export const plainPieces = ({ random, dialect }: FeupBench, sizes: readonly number[]): Uint8Array[] =>
  sizes.map((size, index) =>
    random.until(
      () => random.plain(size),
      (piece) => hasPlainBcc2(dialect, dataPacket(dialect, index, piece)),
    ),
  );

/** Plain data that gives data packet `index` this BCC2. */
export function pieceWithBcc2(bench: FeupBench, index: number, size: number, bcc2: number): Uint8Array {
  const { random, dialect } = bench;
  return random.until(
    () => {
      const piece = random.plain(size);
      piece[0] =
        (piece[0] ?? 0) ^ bcc2 ^ BCC2_FORMS[dialect.bcc2].of(dataPacket(dialect, index, piece), dialect);
      return piece;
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

export const TEXT_MODE =
  "The terminal is not raw: it changes or swallows CR, LF or other control bytes. Clear ICRNL, IXON, ICANON and OPOST.";
