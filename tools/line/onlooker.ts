import { type Codec, type Frame, junk, longestFrame } from "../../core/frame.ts";
import type { Role } from "../../core/suite.ts";
import { isGood } from "./framing.ts";

/** Decodes what any of `roles` sends, for bytes whose sender is not known. */
export function onlookerCodec(roles: readonly Role[], settings: object): Codec<Frame> {
  const codecs = roles.map((role) => role.codec(settings));
  if (codecs.length === 1 && codecs[0]) return codecs[0];
  return {
    longest: Math.max(...codecs.map(longestFrame)),
    scan(bytes, ended) {
      const others: (Frame | undefined)[] = [];
      for (const codec of codecs) {
        const frame = codec.scan(bytes, ended);
        if (frame && isGood(frame)) return frame;
        others.push(frame);
      }
      if (!ended && others.includes(undefined)) return undefined;
      const found = others.map((frame) => frame ?? junk(bytes, "an unfinished frame"));
      const damaged = found.find(({ kind }) => kind !== "junk") ?? found.find(({ problem }) => problem);
      if (damaged) return damaged;
      // What is junk to one side ends where its next frame starts, and may be a whole frame of the other.
      const stray = found.reduce((a, b) => (b.bytes.length < a.bytes.length ? b : a));
      const alone = codecs.map((codec) => codec.scan(stray.bytes, true));
      return alone.find((frame) => frame && isGood(frame)) ?? stray;
    },
  };
}
