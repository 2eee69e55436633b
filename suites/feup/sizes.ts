// No handout says how the file's size is written, so every form that programs use is legal.
import { ascii, latin1 } from "../../core/bytes.ts";

type Width = 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8;
export type SizeEncoding = `${"be" | "le"}${Width}` | "ascii" | "ascii-nul" | "hex";

/** The forms to try on a receiver, likeliest first. */
export const COMMON_SIZE_ENCODINGS = [
  "be4",
  "le4",
  "le8",
  "be2",
  "le2",
  "ascii",
  "be8",
  "ascii-nul",
] as const;

const WIDTHS = [1, 2, 3, 4, 5, 6, 7, 8] as const;

export const SIZE_ENCODINGS: readonly SizeEncoding[] = [
  ...(["be", "le"] as const).flatMap((order) => WIDTHS.map((width) => `${order}${width}` as const)),
  "ascii",
  "ascii-nul",
  "hex",
];

/** A size that does not fit the form's width gets the bytes that it needs. */
export function encodeSize(size: number, encoding: SizeEncoding): Uint8Array {
  if (encoding === "hex") return ascii(size.toString(16));
  if (encoding.startsWith("ascii")) return ascii(`${size}${encoding === "ascii" ? "" : "\0"}`);
  const bytes: number[] = [];
  for (let rest = size; rest > 0 || bytes.length < Number(encoding[2]); rest = Math.floor(rest / 256)) {
    bytes.push(rest % 256);
  }
  return Uint8Array.from(encoding.startsWith("be") ? bytes.reverse() : bytes);
}

/** Each size that `value` can be read as, likeliest first. */
export function readSize(value: Uint8Array): { encoding: SizeEncoding; size: number }[] {
  const [text = "", ...afterNul] = latin1(value).split("\0");
  const readings: { encoding: SizeEncoding; size: number }[] = [];
  if (/^ *\d+ *$/.test(text))
    readings.push({ encoding: afterNul.length ? "ascii-nul" : "ascii", size: Number(text) });
  if (value.length > 0) {
    const width = WIDTHS[value.length - 1] ?? 8;
    const big = { encoding: `be${width}`, size: value.reduce((sum, byte) => sum * 256 + byte, 0) } as const;
    const little = {
      encoding: `le${width}`,
      size: value.reduceRight((sum, byte) => sum * 256 + byte, 0),
    } as const;
    readings.push(...(little.size < big.size ? [little, big] : [big, little]));
  }
  if (/^(0x)?[\da-f]+$/i.test(text)) readings.push({ encoding: "hex", size: Number.parseInt(text, 16) });
  return readings;
}
