import { fromHex, latin1 } from "../../core/bytes.ts";
import { decodeAll } from "../../core/frame.ts";
import { codecFor } from "./codec.ts";
import { type Edition, type Format, formatOf, isStuffed, REPORT_FORMAT, standardFormat } from "./format.ts";
import type { Dialect, Settings } from "./settings.ts";

const EDITIONS: readonly Edition[] = ["2018", "2024", "2017", "2019"];
const MOST_SAMPLED_BYTES = 2048;

const vary = <K extends keyof Format>(formats: Format[], key: K, values: Format[K][]): Format[] =>
  formats.flatMap((format) => [
    format,
    ...values.filter((value) => value !== format[key]).map((value) => ({ ...format, [key]: value })),
  ]);

export const isSame = (a: Format, b: Format) => JSON.stringify(formatOf(a)) === JSON.stringify(formatOf(b));

const ORDERS: Format["fieldOrder"][] = ["high byte first", "low byte first"];

function isPossible(format: Format): boolean {
  const { encoding, lengthCounts, checksumCovers, syncOrder, fieldOrder } = format;
  if (isStuffed(format) && (lengthCounts !== "bytes" || [syncOrder, fieldOrder].includes("low byte first")))
    return false;
  return encoding !== "raw" || (lengthCounts !== "hex characters" && checksumCovers !== "the hex text");
}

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
  return vary(formats, "checksumOrder", ORDERS).filter(isPossible);
}

/** A DUT that sends by itself shows its format at once. These are for one that waits for a frame it can read. */
export function dialectsAfter(failed: Dialect, settings: Settings): Dialect[] {
  if (failed.hasShownFormat) return [];
  const own = formatOf(settings);
  const formats = [
    ...vary([own, ...editions()], "checksumOrder", ORDERS),
    { ...own, encoding: own.encoding === "raw" ? "hex" : "upper-case hex" } as const,
    { ...own, lengthCounts: "hex characters" } as const,
    { ...own, fieldOrder: "low byte first", checksumOrder: "low byte first" } as const,
    { ...own, checksumOddByte: "a low byte" } as const,
    { ...own, checksumCovers: "the hex text" } as const,
  ].filter(isPossible);
  return formats
    .filter((format, index) => formats.findIndex((other) => isSame(format, other)) === index)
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
  let formats = vary([own, ...editions()], "encoding", ["raw", hex]);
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
  return isSame(best.format, spoken) ? undefined : best.format;
}

export const profileOf = (dialect: Dialect): string =>
  isStuffed(dialect) && dialect.checksumOrder === REPORT_FORMAT.checksumOrder
    ? "2019-report"
    : dialect.edition;

/** How `spoken` lays a frame out as no edition does, as a likely cause. */
export function ownFramingCause({ lengthCounts, syncOrder, fieldOrder }: Format): string | undefined {
  if (lengthCounts === "hex characters") return "The DUT's length field counts hex characters, not bytes.";
  if (lengthCounts === "the header too")
    return "The DUT's length field counts the header as well as the data.";
  const reversed = [
    syncOrder === "low byte first" && "SYNC",
    fieldOrder === "low byte first" && "length field",
  ];
  const names = reversed.filter(Boolean).join(" and its ");
  return names ? `The DUT sends its ${names} low byte first, not in network byte order.` : undefined;
}

/** How `spoken` lays a frame out differently from `wanted`, as a likely cause. */
export function framingCause(spoken: Format, wanted: Format): string | undefined {
  if (ownFramingCause(spoken)) return ownFramingCause(spoken);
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
