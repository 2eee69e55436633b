import { latin1 } from "../../core/bytes.ts";
import { decodeAll } from "../../core/frame.ts";
import { codecFor } from "./codec.ts";
import { type Edition, type Format, isStuffed, REPORT_FORMAT, standardFormat } from "./format.ts";
import { type Dialect, formatOf, type Settings } from "./settings.ts";

const EDITIONS: readonly Edition[] = ["2018", "2024", "2017", "2019"];
const MOST_SAMPLED_BYTES = 2048;

const vary = <K extends keyof Format>(formats: Format[], key: K, values: Format[K][]): Format[] =>
  formats.flatMap((format) => [
    format,
    ...values.filter((value) => value !== format[key]).map((value) => ({ ...format, [key]: value })),
  ]);

const isSame = (a: Format, b: Format) => JSON.stringify(formatOf(a)) === JSON.stringify(formatOf(b));

const isPossible = (format: Format) =>
  format.encoding === "raw"
    ? format.lengthCounts === "bytes" && format.checksumCovers !== "the hex text"
    : format.lengthCounts === "bytes" || !isStuffed(format);

const editions = (): Format[] => [...EDITIONS.map(standardFormat), REPORT_FORMAT];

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
  return vary(formats, "checksumOrder", ["high byte first", "low byte first"]).filter(isPossible);
}

/** A DUT that sends by itself shows its format at once. These are for one that waits for a frame it can read. */
export function dialects(settings: Settings): Dialect[] {
  const own = formatOf(settings);
  const formats = [
    ...vary([own, ...editions()], "checksumOrder", ["high byte first", "low byte first"]),
    { ...own, encoding: own.encoding === "raw" ? "hex" : "upper-case hex" } as const,
    { ...own, lengthCounts: "hex characters" } as const,
    { ...own, checksumCovers: "the hex text" } as const,
  ].filter(isPossible);
  return formats.filter((format, index) => formats.findIndex((other) => isSame(format, other)) === index);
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

/** The format that explains what a DUT sent, if that is not `spoken`. */
export function otherFormatOf(heard: Uint8Array, spoken: Format): Format | undefined {
  const bytes = heard.subarray(0, MOST_SAMPLED_BYTES);
  const upperCase = /^(DCC023C2|CC0[01](7F|80))/.test(latin1(bytes.subarray(0, 8)));
  const lowerCase = /^(dcc023c2|cc0[01](7f|80))/.test(latin1(bytes.subarray(0, 8)));
  const encoding = upperCase ? "upper-case hex" : lowerCase ? "hex" : spoken.encoding;
  const own = formatOf({ ...spoken, encoding });
  let best = { format: own, ...fit(own, bytes) };
  if (best.intact < bytes.length) {
    const encoded = vary([own, ...editions()], "encoding", ["raw", upperCase ? encoding : "hex"]);
    const framings = vary(encoded, "lengthCounts", ["bytes", "hex characters"]).filter(
      (format) =>
        isPossible(format) && !(upperCase && format.encoding === "hex") && fit(format, bytes).framed > 0,
    );
    // The fewer mistakes a format takes, the earlier it is tried; a later one must explain more.
    for (const format of [...framings, ...framings.flatMap(checksumVariants)]) {
      const sizes = fit(format, bytes);
      const isWholeOnlyThus = best.framed === 0 && sizes.framed === bytes.length;
      if (sizes.intact > best.intact || (best.intact === 0 && isWholeOnlyThus)) best = { format, ...sizes };
    }
  }
  return isSame(best.format, spoken) ? undefined : best.format;
}

export const profileOf = (dialect: Dialect): string =>
  isStuffed(dialect) && dialect.checksumOrder === REPORT_FORMAT.checksumOrder
    ? "2019-report"
    : dialect.edition;

/** How `spoken` lays a frame out differently from `wanted`, as a likely cause. */
export function framingCause(spoken: Format, wanted: Format): string | undefined {
  if (spoken.lengthCounts !== "bytes") return "The DUT's length field counts hex characters, not bytes.";
  if (spoken.edition !== wanted.edition)
    return `The DUT speaks another edition, that of ${spoken.edition}: try --profile ${profileOf(spoken)}.`;
  if (spoken.encoding === wanted.encoding) return undefined;
  const names = { raw: "raw bytes", hex: "lower-case hex", "upper-case hex": "upper-case hex" };
  return `The DUT sends its frames as ${names[spoken.encoding]}, not as ${names[wanted.encoding]}.`;
}

/** How `spoken` computes a checksum differently from `wanted`, as a likely cause. */
export function checksumCause(spoken: Format, wanted: Format): string | undefined {
  const mistakes = [
    spoken.checksumOrder !== wanted.checksumOrder && `has the wrong byte order (${spoken.checksumOrder})`,
    spoken.checksumCovers !== wanted.checksumCovers &&
      `covers ${spoken.checksumCovers}, not the decoded frame`,
    spoken.checksumOddByte !== wanted.checksumOddByte &&
      (spoken.checksumOddByte === "nothing"
        ? "leaves out the last byte of a frame of odd length, where it should pad it"
        : `pads a frame of odd length on the wrong side, adding its last byte as ${spoken.checksumOddByte}`),
  ].filter(Boolean);
  return mistakes.length > 0 ? `The DUT's checksum ${mistakes.join(", and ")}.` : undefined;
}

/** The format that the profile asks of a DUT which speaks `spoken`, short of another edition or encoding. */
export function wantedFormat(spoken: Format, settings: Settings): Format {
  const { checksumOrder, checksumCovers, checksumOddByte } =
    spoken.edition === settings.edition
      ? settings
      : profileOf(spoken) === "2019-report"
        ? REPORT_FORMAT
        : standardFormat(spoken.edition);
  return { ...formatOf(spoken), checksumOrder, checksumCovers, checksumOddByte };
}
