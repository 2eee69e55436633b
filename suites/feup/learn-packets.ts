// What a sender's packets show of its dialect.
import { commonPrefix, equal, toHex, view } from "../../core/bytes.ts";
import { contentOf, piecesOf } from "./content.ts";
import type { Dialect } from "./dialect.ts";
import { EDITION_NAMES, EDITIONS } from "./editions.ts";
import { NAME, type Parameter, readControl, SIZE } from "./packets.ts";
import { FILE_NAME } from "./receiving.ts";
import { readSize } from "./sizes.ts";

const ODDITIES: Partial<Dialect>[] = [{}, { lowByteFirst: true }, { padded: true }, { spansFrames: true }];

/** Of all ways to read the data packets, takes the one that yields the file and agrees with their lengths. */
export function learnLayout(dialect: Dialect, packets: readonly Uint8Array[], file?: Uint8Array): void {
  const [start = 0, data = 0] = packets.map(([code]) => code);
  const end = packets.at(-1)?.[0] ?? data;
  const codes = { ...dialect.packets, data, ...(start !== data && { start }), ...(end !== data && { end }) };
  const numbered = EDITION_NAMES.map((name) => EDITIONS[name].packets).find(
    (each) => each.data === data && each.modulus,
  );
  const moduli = codes.modulus ? [codes.modulus, 0] : [0, numbered?.modulus ?? 256];
  const readings = ODDITIES.flatMap((oddity) =>
    moduli.map((modulus) => ({ ...dialect, ...oddity, packets: { ...codes, modulus } })),
  );
  const fit = (reading: Dialect) => {
    const pieces = piecesOf(packets, reading);
    const content = contentOf(pieces, reading);
    const agreeing = pieces.filter((piece) => piece.length === piece.content.length).length / pieces.length;
    return (
      agreeing + (file ? 2 * Number(commonPrefix(file, content) >= 4) + 4 * Number(equal(file, content)) : 0)
    );
  };
  Object.assign(
    dialect,
    readings.reduce((best, reading) => (fit(reading) > fit(best) ? reading : best)),
  );
  const pieces = piecesOf(packets, dialect);
  dialect.firstPacket = pieces[0]?.number ?? 0;
  if (pieces.length > 1) dialect.packetSize = Math.max(1, contentOf(pieces.slice(0, 1), dialect).length);
  if (end === data) dialect.ends = "data";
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
