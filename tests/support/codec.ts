import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { chunks, concat, toHex } from "../../core/bytes.ts";
import { Decoder } from "../../core/frame.ts";
import { fuzz } from "./fuzz.ts";

export const readVectors = (suite) =>
  JSON.parse(readFileSync(new URL(`../../vectors/${suite}.json`, import.meta.url), "utf8"));

function decodeInPieces(codec, bytes, size) {
  const decoder = new Decoder(codec);
  return [...chunks(bytes, size).flatMap((piece) => [...decoder.push(piece)]), ...decoder.flush()];
}

/** Fuzzes a codec with junk, `samples` of its frames, and cut or damaged ones. */
export function fuzzCodec(name, makeCodec, samples) {
  const sample = fc.constantFrom(...samples);
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 12 }),
    sample,
    fc.tuple(sample, fc.nat()).map(([bytes, at]) => bytes.subarray(0, at % bytes.length)),
    fc
      .tuple(sample, fc.nat(), fc.nat(255))
      .map(([bytes, at, value]) => Uint8Array.from(bytes).with(at % bytes.length, value)),
  );
  const stream = fc.array(piece, { maxLength: 8 }).map((pieces) => concat(...pieces));

  test(`${name} accounts for every byte, and finds the same frames however they are split`, () => {
    const frames = (decoded) =>
      decoded.filter(({ kind }) => kind !== "junk").map(({ kind, bytes }) => `${kind} ${toHex(bytes)}`);
    fuzz(
      fc.property(stream, fc.integer({ min: 1, max: 40 }), (bytes, size) => {
        const split = decodeInPieces(makeCodec(), bytes, size);
        expect(toHex(concat(...split.map((frame) => frame.bytes)))).toBe(toHex(bytes));
        expect(frames(split)).toEqual(frames(decodeInPieces(makeCodec(), bytes, bytes.length + 1)));
      }),
      150,
    );
  });
}
