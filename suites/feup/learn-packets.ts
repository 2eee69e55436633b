// What a sender's packets show of its dialect.
import { commonPrefix, equal, toHex, view } from "../../core/bytes.ts";
import { contentOf, piecesOf } from "./content.ts";
import type { Dialect } from "./dialect.ts";
import { ALL_EDITIONS, type PacketCodes } from "./editions.ts";
import { NAME, type Parameter, readControl, SIZE } from "./packets.ts";
import { FILE_NAME } from "./receiving.ts";
import { readSize } from "./sizes.ts";

const ODDITIES: Partial<Dialect>[] = [{}, { lowByteFirst: true }, { padded: true }, { spansFrames: true }];

/** The codes of the first, the second and the last packet, with a number and without. */
function likelyCodes(own: PacketCodes, packets: readonly Uint8Array[]): PacketCodes[] {
  const [start = 0, data = 0] = packets.map(([code]) => code);
  const end = packets.at(-1)?.[0] ?? data;
  const codes = { ...own, data, ...(start !== data && { start }), ...(end !== data && { end }) };
  const numbered = ALL_EDITIONS.find((each) => each.packets.data === data && each.packets.modulus > 0);
  const moduli = own.modulus ? [own.modulus, 0] : [0, numbered?.packets.modulus ?? 256];
  return moduli.map((modulus) => ({ ...codes, modulus }));
}

/** Yielding the file counts most, then yielding its start, then agreeing with the packets' lengths. */
function fitOf(reading: Dialect, packets: readonly Uint8Array[], file?: Uint8Array): number {
  const pieces = piecesOf(packets, reading);
  const content = contentOf(pieces, reading);
  const agreeing = pieces.filter((piece) => piece.length === piece.content.length).length / pieces.length;
  if (file && equal(file, content)) return 4 + agreeing;
  return file && commonPrefix(file, content) >= 4 ? 2 + agreeing : agreeing;
}

/** Of all ways to read the data packets, takes the one that fits best. */
export function learnLayout(dialect: Dialect, packets: readonly Uint8Array[], file?: Uint8Array): void {
  const codes = likelyCodes(dialect.packets, packets);
  const readings = ODDITIES.flatMap((oddity) =>
    codes.map((each) => ({ ...dialect, ...oddity, packets: each })),
  );
  const fit = (reading: Dialect) => fitOf(reading, packets, file);
  const best = readings.reduce((sofar, reading) => (fit(reading) > fit(sofar) ? reading : sofar));
  Object.assign(dialect, best);
  const pieces = piecesOf(packets, dialect);
  dialect.firstPacket = pieces[0]?.number ?? 0;
  if (pieces.length > 1) dialect.packetSize = Math.max(1, contentOf(pieces.slice(0, 1), dialect).length);
  const { data } = dialect.packets;
  if ((packets.at(-1)?.[0] ?? data) === data) dialect.ends = "data";
}

/** Finds the size and the name by their values, as a program may give them types of its own. */
export function learnParameters(dialect: Dialect, start: Uint8Array, size: number): void {
  const { parameters, problem } = readControl(start);
  const encodingOf = ({ value }: Parameter) => readSize(value).find((each) => each.size === size)?.encoding;
  const typed = (wanted: number) => parameters.find(({ type }) => type === wanted);
  const sized = parameters.find(encodingOf) ?? typed(SIZE);
  if (!sized || (problem && !encodingOf(sized)) || start[0] !== dialect.packets.start) return;
  const others = parameters.filter((each) => each !== sized);
  const named =
    others.find(({ value }) => view(value).includes(FILE_NAME)) ?? others.find(({ type }) => type === NAME);
  dialect.sizeEncoding = encodingOf(sized) ?? dialect.sizeEncoding;
  dialect.nameEndsInNul = named?.value.at(-1) === 0;
  dialect.parameters = parameters.map((each) => {
    const { type, value } = each;
    if (each !== sized && each !== named) return { type, holds: "other", hex: toHex(value) };
    return { type, holds: each === sized ? "size" : "name" };
  });
}
