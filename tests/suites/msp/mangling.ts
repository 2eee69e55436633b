import fc from "fast-check";
import { concat } from "../../../core/bytes.ts";
import { cut, flip, insert, remove } from "../../../core/faults.ts";

/** Each kind of parser that the board can have. */
export const PARSERS = [64, 192, 65_535].flatMap((cap) =>
  [true, false].flatMap((hasV2) =>
    [{}, { isCareless: true }, { timesOut: true }].map((habit) => ({ cap, hasV2, ...habit })),
  ),
);

const whole = (frame) => frame;
const twinFlip = (frame, at, bit) => flip(flip(frame, at, 1 << bit), -1, 1 << bit);
const FAULTS = [whole, whole, cut, remove, twinFlip, (frame, at, bit) => flip(frame, at, 1 << bit)];

/** Writes made of `frames`: whole, under each of the core's faults, cut in two, run together, and junk. */
export function mangledWrites(frames) {
  const fault = fc.constantFrom(...FAULTS, (frame, at, bit) => insert(frame, at, [0x24, 0x2f, 0][bit % 3]));
  const piece = fc.oneof(
    {
      weight: 6,
      arbitrary: fc
        .tuple(frames, fault, fc.nat(), fc.nat(7))
        .map(([frame, damage, at, bit]) => damage(frame, at % frame.bytes.length, bit).bytes),
    },
    { weight: 1, arbitrary: fc.uint8Array({ maxLength: 4 }) },
  );
  const writes = fc.oneof(
    piece.map((bytes) => [bytes]),
    fc.tuple(piece, piece).map((pieces) => [concat(...pieces)]),
    fc.tuple(piece, fc.nat(6)).map(([bytes, at]) => [bytes.subarray(0, at), bytes.subarray(at)]),
  );
  return fc.array(writes, { minLength: 8, maxLength: 20 }).map((lists) => lists.flat());
}
