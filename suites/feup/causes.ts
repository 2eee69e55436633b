// The likely causes that a failure names, as far as bytes or a dialect show them.
import { concat, equal, showBytes, view } from "../../core/bytes.ts";
import { BCC2_FORMS } from "./bcc2.ts";
import type { LinkFrame } from "./codec.ts";
import type { Dialect } from "./dialect.ts";
import { differences, EDITION_NAMES, EDITIONS, type Edition } from "./editions.ts";
import { readData, TYPES } from "./packets.ts";

export const TEXT_MODE =
  "The terminal is not raw: it changes or swallows CR, LF or other control bytes. Clear ICRNL, IXON, ICANON and OPOST.";

export function editionCause(spoken: Edition): string {
  const fits = (edition: Edition) => differences(spoken, edition).length === 0;
  const whole = EDITION_NAMES.find((name) => fits(EDITIONS[name]));
  if (whole) return `The DUT speaks the edition of ${whole}: try --profile ${whole}.`;
  const link = EDITION_NAMES.find((name) => fits({ ...spoken, link: EDITIONS[name].link }));
  const packets = EDITION_NAMES.find((name) => fits({ ...spoken, packets: EDITIONS[name].packets }));
  return link && packets
    ? `The DUT mixes two editions: try --set link=${link} --set packets=${packets}.`
    : "No edition has these values. If your handout does, give them with --set.";
}

/** What a receiver wants of our frames that the handout does not ask for. */
export function demandsCause(dialect: Dialect): string | undefined {
  const { firstNumber, lowByteFirst, trailingByte, bcc2, parameters } = dialect;
  const hasOwnTypes = parameters.some(({ type, holds }) => holds === "other" || type !== TYPES[holds]);
  const types = showBytes(Uint8Array.from(parameters, ({ type }) => type));
  const causes = [
    firstNumber === 1 && "The DUT expects the first I frame to have N(s) = 1.",
    lowByteFirst && "The DUT reads a packet's length as L1 L2; it is L2 L1.",
    hasOwnTypes && `The DUT wants parameters of types ${types} in START; the size is 00 and the name 01.`,
    trailingByte && "The DUT takes a frame only when one more byte has followed its closing flag.",
    BCC2_FORMS[bcc2].cause,
  ];
  return causes.filter(Boolean).join(" ") || undefined;
}

/** Why a receiver stored something else than `pieces`. */
export function storageCause(pieces: readonly Uint8Array[], stored: Uint8Array): string | undefined {
  const twice = pieces.findIndex((piece, at) => equal(stored, concat(...pieces.toSpliced(at, 0, piece))));
  if (twice >= 0) return `Data packet ${twice + 1} was stored twice.`;
  const lost = pieces.findIndex((_, at) => equal(stored, concat(...pieces.toSpliced(at, 1))));
  if (lost >= 0) return `Data packet ${lost + 1} was acknowledged but not stored.`;
  const withoutLineEnds = (bytes: Uint8Array) => bytes.filter((byte) => byte !== 0x0d && byte !== 0x0a);
  const isAlike = equal(withoutLineEnds(stored), withoutLineEnds(concat(...pieces)));
  return stored.length > 0 && isAlike ? TEXT_MODE : undefined;
}

/** Why a sender's frame, whose data needed stuffing, fails BCC2. */
export function stuffingCause(frame: LinkFrame, dialect: Dialect): string | undefined {
  const { data = new Uint8Array(0), bcc2 } = frame;
  const { length, content } = readData(data, dialect.packets, dialect.lowByteFirst);
  if (bcc2 === BCC2_FORMS["after-stuffing"].of(data, dialect)) return BCC2_FORMS["after-stuffing"].cause;
  if (view(data).includes("\r\n")) return TEXT_MODE;
  return content.length < length
    ? "The frame is shorter than its packet says: a flag or an escape in the data was not stuffed."
    : undefined;
}

/** Why a sender's data packets do not give their true length. */
export function lengthCause({ lowByteFirst, padded, spansFrames }: Dialect): string | undefined {
  if (lowByteFirst) return "The length's low byte comes first; the order is L2 L1.";
  if (spansFrames) return "The packet goes on in the next frame; an I frame must hold a whole packet.";
  return padded ? "The packet is filled up to a fixed size." : undefined;
}
