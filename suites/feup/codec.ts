import { concat, hexByte } from "../../core/bytes.ts";
import { type Codec, type Frame, type Junk, junk } from "../../core/frame.ts";
import type { Edition, LinkCodes } from "./editions.ts";
import { packetLabel } from "./packets.ts";

export interface Delimiters {
  flag: number;
  escape: number;
}

/** All that it takes to read and write frames. */
export interface Framing extends Edition, Delimiters {}

export type Bit = 0 | 1;
type Kind = "SET" | "UA" | "DISC" | "I" | "RR" | "REJ";

export interface LinkFrame extends Frame {
  /** `unknown` has a control field of no kind, and `damaged` a wrong BCC1. */
  readonly kind: Kind | "unknown" | "damaged";
  readonly address: number;
  readonly control: number;
  /** N(s) or N(r); 0 in a frame that has neither. */
  readonly number: Bit;
  /** The packet, destuffed and without BCC2. */
  readonly data?: Uint8Array;
  readonly bcc2?: number;
}

const STUFFING_MASK = 0x20;
const HEADER_BYTES = 3;
/** A packet of 65535 bytes and its headers, every byte stuffed. */
const LONGEST_FRAME = 2 * (65535 + 16);
/** A line may idle with flags. A longer run is set aside, or each new piece would have it searched again. */
const MOST_FLAGS = 256;

const MEANINGS: readonly (readonly [keyof LinkCodes, Kind, Bit?])[] = [
  ["set", "SET"],
  ["ua", "UA"],
  ["disc", "DISC"],
  ["i0", "I", 0],
  ["i1", "I", 1],
  ["rr0", "RR", 0],
  ["rr1", "RR", 1],
  ["rej0", "REJ", 0],
  ["rej1", "REJ", 1],
];

export const other = (bit: Bit): Bit => (bit ? 0 : 1);

export const parity = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum ^ byte, 0);

export const isSpecial = (byte: number, delimiters: Delimiters): boolean =>
  byte === delimiters.flag || byte === delimiters.escape;

export function stuff(bytes: Uint8Array, delimiters: Delimiters): Uint8Array {
  const stuffed = new Uint8Array(2 * bytes.length);
  let length = 0;
  for (const byte of bytes) {
    if (isSpecial(byte, delimiters)) stuffed[length++] = delimiters.escape;
    stuffed[length++] = isSpecial(byte, delimiters) ? byte ^ STUFFING_MASK : byte;
  }
  return stuffed.subarray(0, length);
}

/** An escape at the very end has nothing to escape, and stays. */
function destuff(bytes: Uint8Array, delimiters: Delimiters): Uint8Array {
  const plain = new Uint8Array(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const isEscaped = bytes[at] === delimiters.escape && at + 1 < bytes.length;
    plain[length++] = isEscaped ? (bytes[++at] ?? 0) ^ STUFFING_MASK : (bytes[at] ?? 0);
  }
  return plain.subarray(0, length);
}

/** What lies between a frame's flags, still stuffed. */
export function bodyOf(bytes: Uint8Array, { flag }: Delimiters): Uint8Array {
  const first = bytes.findIndex((byte) => byte !== flag);
  return bytes.subarray(first, -1);
}

function dataProblem(stuffed: Uint8Array, field: Uint8Array, framing: Framing): string | undefined {
  if (field.length < 2) return "no data";
  const due = parity(field.subarray(0, -1));
  if (field.at(-1) !== due) return `BCC2 is ${hexByte(field.at(-1) ?? 0)}, not ${hexByte(due)}`;
  return stuffed.at(-1) === framing.escape ? "an escape before the closing flag" : undefined;
}

/** Reads one frame, from its opening flags to its closing one. */
export function readFrame(bytes: Uint8Array, framing: Framing): LinkFrame {
  const stuffed = bodyOf(bytes, framing);
  const body = destuff(stuffed, framing);
  const [address = 0, control = 0, bcc1 = 0] = body;
  const [, kind = "unknown", number] = MEANINGS.find(([code]) => framing.link[code] === control) ?? [];
  const name = kind === "unknown" ? `control ${hexByte(control)}` : `${kind}${number ?? ""}`;
  const fields = { address: hexByte(address), control: hexByte(control) };
  const frame = { kind, bytes, label: name, fields, address, control, number: number ?? 0 } as const;
  if (bcc1 !== (address ^ control)) {
    return {
      ...frame,
      kind: "damaged",
      problem: `BCC1 is ${hexByte(bcc1)}, not ${hexByte(address ^ control)}`,
    };
  }
  const field = body.subarray(HEADER_BYTES);
  if (kind !== "I" && field.length === 0) return frame;
  if (kind !== "I" && kind !== "unknown")
    return { ...frame, kind: "damaged", problem: "data after the header" };
  const data = field.subarray(0, -1);
  return {
    ...frame,
    label: `${name} ${packetLabel(data, framing.packets)}`,
    fields: { ...fields, length: data.length },
    data,
    bcc2: field.at(-1),
    problem: dataProblem(stuffed, field, framing),
  };
}

/** A frame of any control field; with `data`, an I frame. */
export function encodeFrame(
  framing: Framing,
  address: number,
  control: number,
  data?: Uint8Array,
  bcc2 = data && parity(data),
): LinkFrame {
  const body = concat([address, control, address ^ control], data ?? [], bcc2 === undefined ? [] : [bcc2]);
  return readFrame(concat([framing.flag], stuff(body, framing), [framing.flag]), framing);
}

/** Reads `framing` anew for each frame, so that it follows a dialect which is still being learned. */
export const frameCodec = (framing: Framing): Codec<LinkFrame> => ({
  longest: LONGEST_FRAME,
  scan(bytes): LinkFrame | Junk | undefined {
    const opening = bytes.indexOf(framing.flag);
    if (opening !== 0) return junk(opening < 0 ? bytes : bytes.subarray(0, opening));
    const first = bytes.subarray(0, MOST_FLAGS + 1).findIndex((byte) => byte !== framing.flag);
    if (first < 0 && bytes.length > MOST_FLAGS) return junk(bytes.subarray(0, MOST_FLAGS));
    const closing = first < 0 ? -1 : bytes.indexOf(framing.flag, first);
    if (closing < 0) return undefined;
    const frame = readFrame(bytes.subarray(0, closing + 1), framing);
    const hasHeader = closing - first >= HEADER_BYTES;
    const isPlausible = frame.kind !== "damaged" || Object.values(framing.link).includes(frame.control);
    // What is no frame leaves the flag after it, which may well open one.
    return hasHeader && isPlausible ? frame : junk(bytes.subarray(0, closing));
  },
});

export const is =
  (...kinds: LinkFrame["kind"][]) =>
  <F extends Frame>(frame: F): frame is F & LinkFrame =>
    kinds.some((kind) => kind === frame.kind);

/** Any frame with a sound header. */
export const isFrame = is("SET", "UA", "DISC", "I", "RR", "REJ", "unknown");
