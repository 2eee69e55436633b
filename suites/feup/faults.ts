import { concat } from "../../core/bytes.ts";
import { corrupt, faulty, garbage } from "../../core/faults.ts";
import type { Frame } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { isSpecial, type LinkFrame, parity } from "./codec.ts";
import type { FeupBench } from "./dialect.ts";

const BCC1_AT = 3;
/** Past the flag, the frame's header and the longest packet header. */
const CONTENT_AT = 8;

/** A byte that means nothing to a link layer, nor to a terminal that was left in text mode. */
const isHarmless = ({ dialect }: FeupBench, byte: number): boolean =>
  byte >= 0x20 && byte !== 0x7f && !isSpecial(byte, dialect) && !Object.values(dialect.link).includes(byte);

function flipped(bench: FeupBench, frame: LinkFrame, from: number, to: number): Frame {
  const detectable = (bytes: Uint8Array) =>
    bytes.every((byte, at) => byte === frame.bytes[at] || isHarmless(bench, byte));
  return corrupt(frame, bench.random, { from, to, detectable });
}

export const badBcc1 = (bench: FeupBench, frame: LinkFrame): Frame =>
  faulty(flipped(bench, frame, BCC1_AT, BCC1_AT + 1), "bad BCC1");

/** One bit of the file's data is flipped, so that a DUT which takes the frame stores the proof. */
export const badBcc2 = (bench: FeupBench, frame: LinkFrame): Frame =>
  faulty(flipped(bench, frame, CONTENT_AT, -3), "data that fails BCC2");

export const withExtraFlags = ({ dialect }: FeupBench, frame: Frame, extra: number): Frame =>
  faulty(frame, count(extra, "extra flag"), concat(new Uint8Array(extra).fill(dialect.flag), frame.bytes));

export const noise = (bench: FeupBench, length: number): Frame =>
  garbage(bench.random, length, (byte) => isHarmless(bench, byte));

/** A length at which a cut frame fails BCC2, whether the next flag closes it or the resend runs on from it. */
export function detectableCut({ random, dialect }: FeupBench, frame: LinkFrame): number {
  return random.until(
    () => random.integer(CONTENT_AT + 1, frame.bytes.length - 3),
    (length) => ![0, dialect.flag].includes(parity(frame.bytes.subarray(BCC1_AT + 1, length))),
  );
}
