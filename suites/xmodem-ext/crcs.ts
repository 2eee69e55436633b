import { crc16 } from "../../core/crc.ts";
import { CHECKS, type Check, highFirst, SHORT_SIZE } from "../xmodem/codec.ts";

export const CRC_LENGTH = 2;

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
export const legalCrcs = (bufferSize: number): [Check, ...Check[]] =>
  bufferSize === SHORT_SIZE ? [CRCS.standard, CRCS.extended] : [CRCS.extended];
