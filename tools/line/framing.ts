import type { Clock } from "../../core/clock.ts";
import { type Codec, Decoder, decodeAll, type Frame } from "../../core/frame.ts";
import type { Stage } from "./line.ts";

const GLANCE_MS = 10;
const LONGEST_HOLD_MS = 1000;

export const isGood = (frame: Frame): boolean => frame.kind !== "junk" && !frame.problem;

/** Turns bytes into whole frames. All of them go on unchanged, at the latest after a pause. */
export const framing =
  (codec: Codec<Frame>, clock: Clock): Stage =>
  (next) => {
    const decoder = new Decoder(codec);
    let held: Uint8Array[] = [];
    let cancel = () => {};
    const flush = () => {
      held = [];
      for (const frame of decoder.flush()) next.take(frame);
    };
    // An onlooker may wait for a longer form of a frame that is whole already; the other side must not.
    const glance = () => {
      const frames = decodeAll(codec, Buffer.concat(held).subarray(-decoder.pending));
      if (frames.every(({ problem }) => !problem)) flush();
      else cancel = clock.after(Math.min(codec.idleMs ?? LONGEST_HOLD_MS, LONGEST_HOLD_MS), flush);
    };
    return {
      take({ bytes }) {
        cancel();
        for (const frame of decoder.push(bytes)) next.take(frame);
        if (decoder.pending <= bytes.length) held = [];
        if (decoder.pending === 0) return;
        held.push(bytes);
        cancel = clock.after(GLANCE_MS * clock.speed, glance);
      },
      end() {
        cancel();
        flush();
        next.end();
      },
    };
  };
