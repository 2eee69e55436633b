import { readFileSync, statSync } from "node:fs";
import { latin1 } from "../core/bytes.ts";
import { messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";

const MOST_BYTES = 256 * 1024;

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. */
function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  try {
    return new TextDecoder(isLittle ? "utf-16le" : isBig ? "utf-16be" : "utf-8", { fatal: true }).decode(
      bytes,
    );
  } catch {
    // Western text has its accents one or two at a time, and none that pair up as UTF-8 does.
    if (isLittle || isBig || /[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]/.test(latin1(bytes)))
      throw new UsageError("its text is neither UTF-8, UTF-16 nor Windows-1252; save it as UTF-8");
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** A file that a user wrote, as text with LF line ends. */
export function readTextFile(path: string, mostBytes = MOST_BYTES): string {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status) throw new UsageError(`${path}: there is no such file.`);
  if (!status.isFile()) throw new UsageError(`${path}: this is not a file.`);
  if (status.size > mostBytes)
    throw new UsageError(`${path}: the file is larger than the limit of ${mostBytes / 1024} KiB.`);
  try {
    return decodeText(readFileSync(path)).replace(/\r\n?/g, "\n");
  } catch (error) {
    throw new UsageError(`${path}: ${messageOf(error)}.`);
  }
}
