// The likely causes that a failure names.

import { equal, latin1, toHex, view } from "../../core/bytes.ts";
import { count } from "../../core/text.ts";
import { NO_DATA } from "./codec.ts";
import { profileOf, wantedFormat } from "./dialect.ts";
import { type Format, isStuffed, onWire } from "./format.ts";
import { isEncodedTwice } from "./guesses.ts";
import type { Probe } from "./probe.ts";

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
  const own = ownFramingCause(spoken);
  if (own) return own;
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

/** Why the DUT does not take our frames, as far as its own show it. */
export function refusalCause({
  bench: { dialect, settings },
  bytes,
  heard,
  packets,
}: Probe): string | undefined {
  const [first] = heard;
  const hasEnvelope = first?.kind === "junk" && packets.length > 0;
  const problem = packets.every((packet) => packet.problem) && packets[0]?.problem;
  const causes = [
    isEncodedTwice(bytes) && "The DUT encodes its frames in hex twice.",
    hasEnvelope && `The DUT puts ${count(first.bytes.length, "byte")} of its own before a frame.`,
    framingCause(dialect, settings),
    checksumCause(dialect, wantedFormat(dialect, settings)),
    problem && `The DUT computes checksums in a way of its own (${problem}).`,
  ];
  return causes.filter(Boolean).join(" ") || undefined;
}

/** Why the DUT stored something else than we `sent`. */
export function storageCause(
  { format, layout, delivered }: Probe,
  sent: Uint8Array,
  stored: Uint8Array,
): string | undefined {
  if (stored.length === 0)
    return "The output is empty: the program may hold it in a buffer that it does not flush when it is ended.";
  if (latin1(stored).toLowerCase() === toHex(sent)) return "The DUT stores the hex text without decoding it.";
  const hasOpening = view(stored).includes(view(onWire(format, layout.opening)));
  if (hasOpening && !isStuffed(format) && !view(sent).includes(view(layout.opening)))
    return "The DUT stores the frames' headers as well as their data.";
  if (equal(stored, delivered.findLast(({ data }) => data.length > 0)?.data ?? NO_DATA))
    return "Only the last frame is there: the DUT overwrites its output with each frame.";
  return undefined;
}
