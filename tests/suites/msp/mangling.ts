import { concat } from "../../../core/bytes.ts";
import { cut, flip, insert, remove } from "../../../core/faults.ts";

export const SEEDS = Math.max(200, Number(process.env.FUZZ_RUNS ?? 0));

/** Each kind of parser that the board can have. */
export const PARSERS = [64, 192, 65_535].flatMap((cap) =>
  [true, false].flatMap((hasV2) =>
    [{}, { isCareless: true }, { timesOut: true }].map((habit) => ({ cap, hasV2, ...habit })),
  ),
);

const whole = (frame) => frame;
const FAULTS = [
  whole,
  whole,
  cut,
  remove,
  (frame, at, bit) => flip(frame, at, 1 << bit),
  (frame, at, bit) => flip(flip(frame, at, 1 << bit), -1, 1 << bit),
  (frame, at, bit) => insert(frame, at, [0x24, 0x2f, 0][bit % 3]),
  (frame, at, bit) => ({ bytes: concat([at * 8 + bit], frame.bytes) }),
];

/** Writes made of drawn frames: whole, under each of the core's faults, cut in two, and run together. */
export function mangledWrites(random, drawFrame) {
  const piece = () => {
    const frame = drawFrame();
    return random.pick(FAULTS)(frame, random.integer(0, frame.bytes.length - 1), random.integer(0, 7)).bytes;
  };
  const split = (bytes, at) => [bytes.subarray(0, at), bytes.subarray(at)];
  const shapes = [
    () => [piece()],
    () => [concat(piece(), piece())],
    () => split(piece(), random.integer(0, 6)),
  ];
  return Array.from({ length: 12 }, () => random.pick(shapes)()).flat();
}
