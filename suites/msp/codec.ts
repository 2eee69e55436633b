import { ascii, chunks, concat, hexByte, view } from "../../core/bytes.ts";
import { crc, xor8 } from "../../core/crc.ts";
import { type Codec, type Frame, type Junk, junk } from "../../core/frame.ts";
import { count } from "../../core/text.ts";

export const ID = {
  STATUS: 101,
  RAW_IMU: 102,
  MOTOR: 104,
  RC: 105,
  ATTITUDE: 108,
  ALTITUDE: 109,
  SET_RAW_RC: 200,
  SET_PASSTHROUGH: 245,
} as const;

export type Version = 1 | 2;
type Kind = "request" | "reply" | "error";

export interface Message extends Frame {
  readonly kind: Kind;
  readonly version: Version;
  readonly id: number;
  readonly payload: Uint8Array;
}

export const START = 0x24;
/** By the byte after `$`, which is M or X. */
export const VERSIONS: Readonly<Record<number, Version>> = { 77: 1, 88: 2 };
export const HEADER_SIZE = { 1: 5, 2: 8 } as const;
/** By the direction byte. */
const KINDS: Readonly<Record<number, Kind>> = { 60: "request", 62: "reply", 33: "error" };
const DIRECTIONS = { request: "<", reply: ">", error: "!" };
const CHECKSUMS = { 1: xor8, 2: crc(8, 0xd5) };
/** In a v1 reply, this length says that the true one follows the ID in 16 bits. */
const JUMBO = 255;

const NAMES = new Map<number, string>(Object.entries(ID).map(([name, id]) => [id, name]));
export const nameOf = (id: number): string => NAMES.get(id) ?? `ID ${id}`;

/** Little-endian 16-bit values, signed or not, as bytes. */
export const packWords = (values: readonly number[]): Uint8Array =>
  Uint8Array.from(values.flatMap((value) => [value & 0xff, (value >> 8) & 0xff]));

/** The unsigned little-endian 16-bit values of a payload, such as RC channels. */
export const wordsOf = (payload: Uint8Array): number[] =>
  chunks(payload, 2).flatMap((pair) => (pair.length === 2 ? view(pair).readUInt16LE() : []));

/** The ID and the declared length of a whole header. */
export function readHeader(version: Version, bytes: Uint8Array): { id: number; length: number } {
  const header = view(bytes);
  return version === 1
    ? { length: header.readUInt8(3), id: header.readUInt8(4) }
    : { id: header.readUInt16LE(4), length: header.readUInt16LE(6) };
}

function described(message: Omit<Message, "label" | "fields">): Message {
  const { kind, version, id, payload } = message;
  return { ...message, label: `${nameOf(id)} ${kind}`, fields: { version, id, length: payload.length } };
}

/** What lies between the direction and the payload. */
function headerFields(version: Version, kind: Kind, id: number, length: number): Uint8Array {
  if (version === 2) return concat([0], packWords([id, length]));
  const isJumbo = length > JUMBO || (length === JUMBO && kind !== "request");
  return isJumbo ? concat([JUMBO, id], packWords([length])) : concat([length, id]);
}

export function encode(version: Version, kind: Kind, id: number, payload: Uint8Array = concat()): Message {
  const opening = ascii(`$${version === 1 ? "M" : "X"}${DIRECTIONS[kind]}`);
  const body = concat(headerFields(version, kind, id, payload.length), payload);
  return described({ kind, version, id, payload, bytes: concat(opening, body, [CHECKSUMS[version](body)]) });
}

export const request = (version: Version, id: number, payload?: Uint8Array): Message =>
  encode(version, "request", id, payload);

function stray(bytes: Uint8Array): Junk {
  const next = bytes.indexOf(START, 1);
  return junk(next < 0 ? bytes : bytes.subarray(0, next));
}

/** Decodes both versions and all directions. A message that is damaged or cut short has a `problem`. */
export const mspCodec: Codec<Message> = {
  idleMs: 500,
  scan(bytes, ended) {
    const version = VERSIONS[bytes[1] ?? 0];
    const kind = KINDS[bytes[2] ?? 0];
    if (bytes[0] !== START || (bytes.length > 1 && !version) || (bytes.length > 2 && !kind))
      return stray(bytes);
    if (!version || !kind || bytes.length < HEADER_SIZE[version]) return undefined;
    let { id, length } = readHeader(version, bytes);
    let from: number = HEADER_SIZE[version];
    if (version === 1 && length === JUMBO && kind !== "request") {
      if (bytes.length < from + 2) return undefined;
      length = view(bytes).readUInt16LE(from);
      from += 2;
    }
    const end = from + length;
    const found = bytes[end];
    if (found === undefined && !ended) return undefined;
    const due = CHECKSUMS[version](bytes.subarray(3, end));
    let problem: string | undefined;
    if (found === undefined)
      problem = `${count(end + 1 - bytes.length, "byte")} short of its length ${length}`;
    else if (found !== due) problem = `checksum ${hexByte(found)} instead of ${hexByte(due)}`;
    const payload = bytes.subarray(from, end);
    return described({ kind, version, id, payload, problem, bytes: bytes.subarray(0, end + 1) });
  },
};

/** A test for an intact data reply to `id`. */
export const isReplyTo =
  (id: number) =>
  <F extends Message | Junk>(frame: F): frame is F & Message =>
    frame.kind === "reply" && frame.id === id && !frame.problem;
