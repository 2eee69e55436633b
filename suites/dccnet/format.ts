import { ascii, concat, fromHex, toHex } from "../../core/bytes.ts";

export const SYNC = fromHex("dcc023c2");
export const SOF = 0xcc;
export const EOF = 0xcd;
export const DLE = 0x1b;
export const ACK = 0x80;
export const END = 0x40;
export const RST = 0x20;
export const RST_ID = 0xffff;

/** One edition's frame. The `…At` values are offsets in the decoded header. */
export interface Layout {
  opening: Uint8Array;
  headerSize: number;
  /** Absent where an EOF ends the frame. */
  lengthAt?: number;
  checksumAt: number;
  idAt: number;
  idSize: number;
  flagsAt: number;
  dataFlags: number;
  hasEnd: boolean;
  hasRst: boolean;
  largest: number;
}

const SYNCED = {
  opening: concat(SYNC, SYNC),
  headerSize: 14,
  idAt: 12,
  idSize: 1,
  flagsAt: 13,
  dataFlags: 0,
  hasEnd: false,
  hasRst: false,
  largest: 0xffff,
};
const ENDED = { ...SYNCED, checksumAt: 8, lengthAt: 10, hasEnd: true };

export type Edition = "2017" | "2018" | "2019" | "2024";

const LAYOUTS: Record<Edition, Layout> = {
  2017: ENDED,
  2018: { ...SYNCED, lengthAt: 8, checksumAt: 10 },
  2019: {
    ...SYNCED,
    opening: Uint8Array.of(SOF),
    headerSize: 5,
    idAt: 1,
    flagsAt: 2,
    checksumAt: 3,
    dataFlags: 0x7f,
    largest: 512,
  },
  2024: { ...ENDED, headerSize: 15, idSize: 2, flagsAt: 14, hasRst: true, largest: 4096 },
};

type ByteOrder = "high byte first" | "low byte first";

/** All that decides a frame's bytes. `standardFormat` has the documents' choices; the others are mistakes. */
export interface Format {
  edition: Edition;
  encoding: "raw" | "hex" | "upper-case hex";
  syncOrder: ByteOrder;
  /** Of the length, and of an ID of two bytes. */
  fieldOrder: ByteOrder;
  lengthCounts: "bytes" | "hex characters" | "the header too";
  checksumOrder: ByteOrder;
  checksumCovers: "the frame" | "the hex text" | "the header" | "the data" | "all but the opening";
  checksumOddByte: "a high byte" | "a low byte" | "nothing";
  /** Absent where either will do. */
  checksumTaken?: "before-stuffing" | "after-stuffing";
}

export const standardFormat = (edition: Edition): Format => ({
  edition,
  encoding: edition === "2018" || edition === "2019" ? "hex" : "raw",
  syncOrder: "high byte first",
  fieldOrder: "high byte first",
  lengthCounts: "bytes",
  checksumOrder: "high byte first",
  checksumCovers: "the frame",
  checksumOddByte: "a high byte",
});

export const REPORT_FORMAT: Format = {
  ...standardFormat("2019"),
  checksumOrder: "low byte first",
  checksumOddByte: "a low byte",
  checksumTaken: "after-stuffing",
};

export function layoutOf({ edition, syncOrder, lengthCounts }: Format): Layout {
  const layout = LAYOUTS[edition];
  if (syncOrder === "high byte first" && lengthCounts === "bytes") return layout;
  const countable = { bytes: 0xffff, "hex characters": 0x7fff, "the header too": 0xffff - layout.headerSize };
  return {
    ...layout,
    opening: syncOrder === "high byte first" ? layout.opening : Uint8Array.from(layout.opening).reverse(),
    largest: Math.min(layout.largest, countable[lengthCounts]),
  };
}

export const readField = ({ fieldOrder }: Format, header: Buffer, at: number, size = 2): number =>
  fieldOrder === "high byte first" ? header.readUIntBE(at, size) : header.readUIntLE(at, size);

export const writeField = (
  { fieldOrder }: Format,
  header: Buffer,
  value: number,
  at: number,
  size = 2,
): number =>
  fieldOrder === "high byte first"
    ? header.writeUIntBE(value, at, size)
    : header.writeUIntLE(value, at, size);

export const isStuffed = (format: Format): boolean => layoutOf(format).lengthAt === undefined;

export const needsEscape = (byte: number): boolean => byte === EOF || byte === DLE;

/** How many bytes on the wire stand for one of the frame. */
export const widthOf = ({ encoding }: Format): number => (encoding === "raw" ? 1 : 2);

export function onWire({ encoding }: Format, bytes: Uint8Array): Uint8Array {
  if (encoding === "raw") return bytes;
  return ascii(encoding === "hex" ? toHex(bytes) : toHex(bytes).toUpperCase());
}

/** The checksum field of a decoded frame, read high byte first, whatever the field holds now. */
export function checksumOf(format: Format, frame: Uint8Array): number {
  const { checksumAt, headerSize, opening } = layoutOf(format);
  // The field may sit at an odd offset, where summing it in place gives another result.
  const zeroed = concat(frame).fill(0, checksumAt, checksumAt + 2);
  const covered = {
    "the frame": () => zeroed,
    "the hex text": () => onWire(format, zeroed),
    "the header": () => zeroed.subarray(0, headerSize),
    "the data": () => zeroed.subarray(headerSize, isStuffed(format) ? -1 : undefined),
    "all but the opening": () => zeroed.subarray(opening.length),
  }[format.checksumCovers]();
  const oddWeight = { "a high byte": 256, "a low byte": 1, nothing: 0 }[format.checksumOddByte];
  let sum = covered.length % 2 === 1 ? oddWeight * (covered.at(-1) ?? 0) : 0;
  for (let at = 1; at < covered.length; at += 2) sum += 256 * (covered[at - 1] ?? 0) + (covered[at] ?? 0);
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  const checksum = 0xffff - sum;
  return format.checksumOrder === "high byte first" ? checksum : ((checksum & 0xff) << 8) | (checksum >> 8);
}

/** The format alone, out of the settings or the dialect that holds it. */
export function formatOf(format: Format): Format {
  const keys = [...Object.keys(standardFormat(format.edition)), "checksumTaken"] as (keyof Format)[];
  return { ...standardFormat(format.edition), ...Object.fromEntries(keys.map((key) => [key, format[key]])) };
}
