import { concat, hexByte, latin1, view } from "../../core/bytes.ts";
import { type Codec, type Frame, type Junk, junk } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import {
  ACK,
  checksumOf,
  DLE,
  END,
  EOF,
  type Format,
  isStuffed,
  layoutOf,
  needsEscape,
  onWire,
  RST,
  readField,
  SYNC,
  widthOf,
  writeField,
} from "./format.ts";

interface Content {
  readonly id: number;
  readonly flags: number;
  readonly data: Uint8Array;
}

export interface Packet extends Frame, Content {
  readonly kind: "data" | "ack" | "rst";
  readonly isEnd: boolean;
  readonly checksum: number;
  /** Where the format leaves it open and this frame shows it. */
  readonly checksumTaken?: Format["checksumTaken"];
}

export const NO_DATA: Uint8Array = new Uint8Array(0);
/** Far over the 512 allowed, so that a frame which is too long is still seen as one. */
const MOST_STUFFED_BYTES = 4096;

export const hexWord = (value: number): string => hexByte(value >> 8) + hexByte(value & 0xff);

const stuff = (data: Uint8Array): Uint8Array =>
  data.some(needsEscape) ? Uint8Array.from([...data].flatMap((b) => (needsEscape(b) ? [DLE, b] : b))) : data;

function packet(format: Format, content: Content, checksum: number, bytes: Uint8Array): Packet {
  const { id, flags, data } = content;
  const { hasEnd, hasRst } = layoutOf(format);
  const kind = flags & ACK ? "ack" : hasRst && flags & RST ? "rst" : "data";
  const isEnd = hasEnd && (flags & END) !== 0;
  const name = { ack: `ACK ${id}`, rst: "RST", data: `data ${id}` }[kind];
  const size = kind === "data" || data.length > 0 ? ` (${count(data.length, "byte")})` : "";
  const label = name + (isEnd ? " END" : "") + size;
  const fields = { id, flags: hexByte(flags), length: data.length, checksum: hexWord(checksum) };
  return { kind, bytes, label, fields, id, flags, data, isEnd, checksum };
}

/** The frame before its encoding for the wire. */
export function frameImage(format: Format, { id, flags, data }: Content): Uint8Array {
  const layout = layoutOf(format);
  const header = Buffer.alloc(layout.headerSize);
  header.set(layout.opening);
  writeField(format, header, id, layout.idAt, layout.idSize);
  header[layout.flagsAt] = flags;
  const surplus = { bytes: 0, "hex characters": data.length, "the header too": header.length }[
    format.lengthCounts
  ];
  if (layout.lengthAt !== undefined) writeField(format, header, data.length + surplus, layout.lengthAt);
  const image = isStuffed(format) ? concat(header, stuff(data), [EOF]) : concat(header, data);
  const isSummedAsItIs = !isStuffed(format) || format.checksumTaken === "after-stuffing";
  const checksum = checksumOf(format, isSummedAsItIs ? image : concat(header, data, [EOF]));
  view(image).writeUInt16BE(checksum, layout.checksumAt);
  return image;
}

export function encode(format: Format, content: Content): Packet {
  const image = frameImage(format, content);
  return packet(
    format,
    content,
    view(image).readUInt16BE(layoutOf(format).checksumAt),
    onWire(format, image),
  );
}

export const ack = (format: Format, id: number): Packet => encode(format, { id, flags: ACK, data: NO_DATA });

/** Cuts a file into payloads of at most `size` bytes, escapes included. */
export function payloadsOf(format: Format, file: Uint8Array, size: number): Uint8Array[] {
  const payloads: Uint8Array[] = [];
  for (let start = 0, end = 0; start < file.length; start = end) {
    if (!isStuffed(format)) end = start + size;
    else {
      for (let room = size; end < file.length; end++) {
        room -= needsEscape(file[end] ?? 0) ? 2 : 1;
        if (room < 0 && end > start) break;
      }
    }
    payloads.push(file.subarray(start, end));
  }
  return payloads;
}

/** The first `size` bytes that `bytes` stand for; fewer if they end, or stop being hex, before that. */
function decoded(format: Format, bytes: Uint8Array, size: number): Buffer {
  const part = bytes.subarray(0, size * widthOf(format));
  return format.encoding === "raw" ? view(part) : Buffer.from(latin1(part), "hex");
}

/** Where the next opening is, or may be once more has come. In hex it can start at any character. */
export function nextOpening(format: Format, bytes: Uint8Array, from: number): number {
  const opening = onWire(
    format.encoding === "raw" ? format : { ...format, encoding: "hex" },
    layoutOf(format).opening,
  );
  const folded = (byte: number) =>
    format.encoding !== "raw" && byte >= 0x41 && byte <= 0x46 ? byte + 0x20 : byte;
  const fits = (at: number) =>
    opening.every((byte, index) => at + index >= bytes.length || folded(bytes[at + index] ?? 0) === byte);
  let at = from;
  while (at < bytes.length && !(folded(bytes[at] ?? 0) === opening[0] && fits(at))) at++;
  return at;
}

/** A frame's decoded bytes and its data; or why there is no frame; or undefined, to wait for more. */
type Body = { image: Buffer; data: Uint8Array } | string | undefined;
const NOT_HEX = "a frame with characters that are not hex";

function hasKnownIdAndFlags(format: Format, header: Buffer): boolean {
  const { idAt, idSize, flagsAt } = layoutOf(format);
  return readField(format, header, idAt, idSize) <= 1 && [0, END, ACK].includes(header.readUInt8(flagsAt));
}

function countedBody(format: Format, bytes: Uint8Array, header: Buffer, lengthAt: number): Body {
  // What would be read as a length here is a SYNC or a part of another header, and could swallow many frames.
  const start = bytes.subarray(0, header.length * widthOf(format));
  const inner = nextOpening(format, start, 1);
  const hasThirdSync = inner === SYNC.length * widthOf(format);
  if (hasThirdSync || (inner < start.length && !hasKnownIdAndFlags(format, header)))
    return "the start of a frame inside another's header";
  const length = readField(format, header, lengthAt);
  const sizes = { bytes: length, "hex characters": length >> 1, "the header too": length - header.length };
  const size = header.length + Math.max(0, sizes[format.lengthCounts]);
  if (bytes.length < size * widthOf(format)) return undefined;
  const image = decoded(format, bytes, size);
  return image.length < size ? NOT_HEX : { image, data: image.subarray(header.length) };
}

function stuffedBody(format: Format, bytes: Uint8Array, header: Buffer): Body {
  const { idAt, flagsAt, dataFlags } = layoutOf(format);
  // One byte is a weak opening, so the ID or the flags must be plausible too.
  if (header.readUInt8(idAt) > 1 && ![ACK, dataFlags].includes(header.readUInt8(flagsAt)))
    return "a stray SOF";
  for (let reach = 64; ; reach *= 4) {
    const image = decoded(format, bytes, reach);
    const data: number[] = [];
    for (let at = header.length; at < image.length; at++) {
      if (image[at] === EOF) return { image: image.subarray(0, at + 1), data: Uint8Array.from(data) };
      data.push(image[image[at] === DLE ? ++at : at] ?? 0);
    }
    if (image.length < reach)
      return bytes.length < (image.length + 1) * widthOf(format) ? undefined : NOT_HEX;
    if (reach >= MOST_STUFFED_BYTES) return "a frame with no EOF";
  }
}

function checked(format: Format, bytes: Uint8Array, image: Buffer, data: Uint8Array): Packet {
  const { idAt, idSize, flagsAt, checksumAt, headerSize } = layoutOf(format);
  const content = { id: readField(format, image, idAt, idSize), flags: image.readUInt8(flagsAt), data };
  const found = packet(format, content, image.readUInt16BE(checksumAt), bytes);
  const after = checksumOf(format, image);
  const hasEscapes = isStuffed(format) && image.length > headerSize + data.length + 1;
  const before = hasEscapes ? checksumOf(format, concat(image.subarray(0, headerSize), data, [EOF])) : after;
  const taken = format.checksumTaken ?? (found.checksum === after ? "after-stuffing" : "before-stuffing");
  const right = taken === "after-stuffing" ? after : before;
  if (found.checksum !== right)
    return { ...found, problem: `checksum ${hexWord(found.checksum)} instead of ${hexWord(right)}` };
  return before === after ? found : { ...found, checksumTaken: taken };
}

function scan(format: Format, bytes: Uint8Array, ended: boolean): Packet | Junk | undefined {
  const start = nextOpening(format, bytes, 0);
  if (start > 0) return junk(bytes.subarray(0, start));
  const { headerSize, lengthAt } = layoutOf(format);
  let body: Body;
  if (bytes.length >= headerSize * widthOf(format)) {
    const header = decoded(format, bytes, headerSize);
    if (header.length < headerSize) body = NOT_HEX;
    else if (lengthAt === undefined) body = stuffedBody(format, bytes, header);
    else body = countedBody(format, bytes, header, lengthAt);
  }
  if (typeof body === "object")
    return checked(format, bytes.subarray(0, body.image.length * widthOf(format)), body.image, body.data);
  if (body === undefined && !ended) return undefined;
  return junk(bytes.subarray(0, nextOpening(format, bytes, 1)), body ?? "an unfinished frame");
}

/** After a pause of `idleMs`, a frame whose length was damaged is given up and searched for others. */
export const codecFor = (format: Format, idleMs?: number): Codec<Packet> => ({
  scan: (bytes, ended) => scan(format, bytes, ended),
  idleMs,
});
