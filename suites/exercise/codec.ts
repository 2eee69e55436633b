import { ascii, latin1, view } from "../../core/bytes.ts";
import { type Codec, type Frame, junk } from "../../core/frame.ts";
import { quoted } from "../../core/text.ts";

const LONGEST_LINE_BYTES = 64 * 1024;

/** A line that is mostly not text is junk, for which a failure suggests a look at the baud rate. */
function lineOf(bytes: Uint8Array): Frame {
  const start = latin1(bytes.subarray(0, 61));
  const isText = start.replace(/[^ -~\s]/g, "").length > start.length * 0.6;
  return isText ? { kind: "line", bytes, label: quoted(start) } : junk(bytes);
}

export const typed = (text: string): Frame => lineOf(ascii(text));

/** Lines with their line breaks. A prompt has none, so a pause ends one too. */
export const lineCodec: Codec<Frame> = {
  idleMs: 30,
  longest: LONGEST_LINE_BYTES,
  scan(bytes, ended) {
    const length = view(bytes).indexOf("\n") + 1 || (ended ? bytes.length : 0);
    return length > 0 ? lineOf(bytes.subarray(0, length)) : undefined;
  },
};
