// What a receiver sends: XMODEM's replies, and a request that may carry options.

import { ascii, latin1 } from "../../core/bytes.ts";
import { type Codec, type Frame, junk } from "../../core/frame.ts";
import { printable, quoted, shorten } from "../../core/text.ts";
import { before, type Control, REPLY_BYTES, replyCodec } from "../xmodem/codec.ts";
import { type FieldList, readOptions } from "./fields.ts";

export const DLE = 0x10;

/** By the digit that asks for each. */
const SIZE_OPTIONS = [32768, 65536, 8192, 2048, 1024, 512, 128];

export const BUFFER_SIZES: readonly number[] = SIZE_OPTIONS.toSorted((a, b) => a - b);

export const WAKE_UP: Frame = { ...junk(ascii("tfex\b\b\b\b")), label: "wake-up" };

/** To a sender that knows no better it is a C, and so it is of that kind. */
export interface ExtendedRequest extends Control {
  readonly kind: "C";
  /** Undefined for an option that the document does not define. */
  readonly bufferSize: number | undefined;
  readonly options: FieldList | undefined;
}

export const isExtended = <F extends Frame>(frame: F): frame is F & ExtendedRequest => "bufferSize" in frame;

function readRequest(text: string, option: string, options: string | undefined): ExtendedRequest {
  const bufferSize = /^\d$/.test(option) ? SIZE_OPTIONS[Number(option)] : undefined;
  const list = options === undefined ? undefined : readOptions(options);
  const hasSpaces = text.replace(/\[.*\]/s, "").includes(" ");
  return {
    kind: "C",
    label: `DLE ${printable(shorten(text.slice(1), 60))}`,
    bytes: ascii(text),
    fields: bufferSize ? { "buffer size": bufferSize, ...Object.fromEntries(list?.values ?? []) } : undefined,
    problem: !bufferSize
      ? `${quoted(option)} is no block size option`
      : hasSpaces
        ? "it has spaces between its parts"
        : list?.problem,
    bufferSize,
    options: list,
  };
}

/** `options` goes between the brackets as it is. */
export function encodeRequest(bufferSize: number, options?: string): ExtendedRequest {
  const option = String(SIZE_OPTIONS.indexOf(bufferSize));
  const text = `${String.fromCharCode(DLE)}${option}${options === undefined ? "" : `[${options}]`}C`;
  return readRequest(text, option, options);
}

const LONGEST_REQUEST = 4096;
const AFTER_DLE = /^ *([^ C]) *(?:\[([^\]]*)\] *)?C/;
/** What is left of a request that lost its DLE. Taken for a plain C, it would start the wrong protocol. */
const TAIL = /[0-6\]]C$/;
const ENDS_TEXT = [DLE, ...REPLY_BYTES];

export const requestCodec: Codec<Control> = {
  idleMs: 250,
  scan(bytes, ended) {
    const stretch = bytes.subarray(0, 1 + before(bytes.subarray(1, LONGEST_REQUEST), ENDS_TEXT).length);
    const isWhole = ended || stretch.length < bytes.length;
    const text = latin1(stretch);
    if (bytes[0] === DLE) {
      const [match, option = "", options] = AFTER_DLE.exec(text.slice(1)) ?? [];
      if (match) return readRequest(text.slice(0, match.length + 1), option, options);
      return isWhole ? junk(stretch, "a damaged request") : undefined;
    }
    const frame = replyCodec.scan(stretch, isWhole);
    if (frame?.kind !== "junk") return frame;
    if (text === latin1(WAKE_UP.bytes)) return { ...frame, label: WAKE_UP.label };
    return isWhole && TAIL.test(text) ? junk(stretch, "a damaged request") : frame;
  },
};
