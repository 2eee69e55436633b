// YMODEM's blocks are XMODEM's. What it adds is the content of block 0.
import { concat, view } from "../../core/bytes.ts";
import type { NamedFile } from "../../core/dut.ts";
import type { Codec, Frame } from "../../core/frame.ts";
import { quoted } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";
import { isBlock, LONG_SIZE, SHORT_SIZE } from "../xmodem/codec.ts";

export interface Header {
  /** Empty in the block that closes a batch. */
  name: string;
  /** As written: length, date, mode, serial number and any others. */
  fields: readonly string[];
}

export const CLOSING: Header = { name: "", fields: [] };

const UNIX_FILE_MODE = "100644";

export const headerOf = ({ name, bytes, modified = 0 }: NamedFile): Header => ({
  name,
  fields: [String(bytes.length), Math.max(0, Math.floor(modified / 1000)).toString(8), UNIX_FILE_MODE],
});

/** The data of block 0: short if that holds it, unless `least` asks for more. */
export function encodeHeader({ name, fields }: Header, least = SHORT_SIZE): Uint8Array {
  const text = Buffer.from(`${name}\0${fields.join(" ")}\0`);
  if (text.length > LONG_SIZE)
    throw new UsageError(`the name ${quoted(name)} does not fit YMODEM's block 0.`);
  return concat(text, new Uint8Array((text.length > least ? LONG_SIZE : least) - text.length));
}

/** `unused` is what follows the fields. */
export function readHeader(data: Uint8Array): Header & { unused: Uint8Array } {
  const nullFrom = (start: number) => (data.includes(0, start) ? data.indexOf(0, start) : data.length);
  const nameEnd = nullFrom(0);
  const fieldsEnd = nameEnd > 0 ? nullFrom(nameEnd + 1) : 0;
  const fields = view(data)
    .toString("latin1", nameEnd + 1, fieldsEnd)
    .trimEnd();
  return {
    name: view(data).toString("utf8", 0, nameEnd),
    fields: fields ? fields.split(" ") : [],
    unused: data.subarray(fieldsEnd),
  };
}

export const lengthIn = ({ fields: [length = ""] }: Header): number | undefined =>
  /^\d+$/.test(length) ? Number(length) : undefined;

/** Shows what a block 0 says. A data block whose number has wrapped to 0 rarely has that shape. */
export const showingHeaders = (codec: Codec<Frame>): Codec<Frame> => ({
  ...codec,
  scan(bytes, ended) {
    const frame = codec.scan(bytes, ended);
    if (!frame || !isBlock(frame) || frame.number !== 0) return frame;
    const { name, fields, unused } = readHeader(frame.data);
    if (unused.length < 3 || unused.subarray(0, -2).some(Boolean)) return frame;
    return { ...frame, fields: { ...frame.fields, name, fields: fields.join(" ") } };
  },
});
