// Which format a DUT speaks: read from its bytes, or tried in turn.

import { fromHex, latin1 } from "../../core/bytes.ts";
import { decodeAll } from "../../core/frame.ts";
import { codecFor } from "./codec.ts";
import type { Dialect } from "./dialect.ts";
import { type Edition, type Format, formatOf, isStuffed, REPORT_FORMAT, standardFormat } from "./format.ts";
import type { Settings } from "./settings.ts";

const EDITIONS: readonly Edition[] = ["2018", "2024", "2017", "2019"];
const KNOWN_FORMATS = [...EDITIONS.map(standardFormat), REPORT_FORMAT];
const MOST_SAMPLED_BYTES = 2048;

/** Each format as it is, then with each other value for `key`. */
const vary = <K extends keyof Format>(formats: Format[], key: K, values: Format[K][]): Format[] =>
  formats.flatMap((format) => [
    format,
    ...values.filter((value) => value !== format[key]).map((value) => ({ ...format, [key]: value })),
  ]);

export const isSameFormat = (a: Format, b: Format) =>
  JSON.stringify(formatOf(a)) === JSON.stringify(formatOf(b));

const ORDERS: Format["fieldOrder"][] = ["high byte first", "low byte first"];

function isPossible(format: Format): boolean {
  const { encoding, lengthCounts, checksumCovers, syncOrder, fieldOrder } = format;
  if (isStuffed(format) && (lengthCounts !== "bytes" || [syncOrder, fieldOrder].includes("low byte first")))
    return false;
  return encoding !== "raw" || (lengthCounts !== "hex characters" && checksumCovers !== "the hex text");
}

/** `format` with each mistake that its checksum is known to be made with. */
export function checksumVariants(format: Format): Format[] {
  let formats = vary([format], "checksumCovers", [
    "the frame",
    "the hex text",
    "all but the opening",
    "the header",
    "the data",
  ]);
  formats = vary(formats, "checksumOddByte", ["a high byte", "a low byte", "nothing"]);
  return vary(formats, "checksumOrder", ORDERS).filter(isPossible);
}

/** A DUT that sends by itself shows its format at once. These are for one that waits for a frame it can read. */
export function dialectsAfter(failed: Dialect, settings: Settings): Dialect[] {
  if (failed.hasShownFormat) return [];
  const own = formatOf(settings);
  const formats = [
    ...vary([own, ...KNOWN_FORMATS], "checksumOrder", ORDERS),
    { ...own, encoding: own.encoding === "raw" ? "hex" : "upper-case hex" } as const,
    { ...own, lengthCounts: "hex characters" } as const,
    { ...own, fieldOrder: "low byte first", checksumOrder: "low byte first" } as const,
    { ...own, checksumOddByte: "a low byte" } as const,
    { ...own, checksumCovers: "the hex text" } as const,
  ].filter(isPossible);
  return formats
    .filter((format, index) => formats.findIndex((other) => isSameFormat(format, other)) === index)
    .slice(1);
}

/** How many of `bytes` lie in frames, and how many in frames whose checksum holds. */
function fit(format: Format, bytes: Uint8Array): { framed: number; intact: number } {
  const sizes = { framed: 0, intact: 0 };
  for (const frame of decodeAll(codecFor(format), bytes)) {
    if (frame.kind !== "junk") sizes.framed += frame.bytes.length;
    if (frame.kind !== "junk" && !frame.problem) sizes.intact += frame.bytes.length;
  }
  return sizes;
}

const OPENING_IN_HEX = /^(dcc023c2|c223c0dc|cc0[01])/i;

export const isEncodedTwice = (heard: Uint8Array): boolean =>
  OPENING_IN_HEX.test(latin1(fromHex(latin1(heard.subarray(0, 16)))));

/** Every way to lay a frame out, those with the fewest mistakes first. */
function framings(own: Format, hex: Format["encoding"]): Format[] {
  let formats = vary([own, ...KNOWN_FORMATS], "encoding", ["raw", hex]);
  formats = vary(formats, "lengthCounts", ["bytes", "hex characters", "the header too"]);
  formats = vary(vary(formats, "fieldOrder", ORDERS), "syncOrder", ORDERS);
  const mistakes = (format: Format) =>
    Object.entries(standardFormat(format.edition)).filter(
      ([key, value]) => !key.startsWith("checksum") && format[key as keyof Format] !== value,
    ).length;
  return formats
    .map((format) => (format.encoding === "raw" ? format : { ...format, encoding: hex }))
    .filter(isPossible)
    .sort((a, b) => mistakes(a) - mistakes(b));
}

/** The format that explains what a DUT sent, if that is not `spoken`. */
export function otherFormatOf(heard: Uint8Array, spoken: Format): Format | undefined {
  const bytes = heard.subarray(0, MOST_SAMPLED_BYTES);
  const start = OPENING_IN_HEX.exec(latin1(bytes.subarray(0, 8)))?.[0];
  const hex = start && /[A-F]/.test(start) ? "upper-case hex" : "hex";
  const own = formatOf(start ? { ...spoken, encoding: hex } : spoken);
  let best = { format: own, ...fit(own, bytes) };
  if (best.intact < bytes.length) {
    const likely = framings(own, hex).filter((format) => fit(format, bytes).framed > 0);
    // A later format must explain more than an earlier one.
    for (const format of likely.flatMap(checksumVariants)) {
      const sizes = fit(format, bytes);
      const isWholeOnlyThus = best.framed === 0 && sizes.framed === bytes.length;
      if (sizes.intact > best.intact || (best.intact === 0 && isWholeOnlyThus)) best = { format, ...sizes };
      if (best.intact === bytes.length) break;
    }
  }
  return isSameFormat(best.format, spoken) ? undefined : best.format;
}
