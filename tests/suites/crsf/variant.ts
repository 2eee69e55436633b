import { withSteps } from "../variant.ts";

/** A reference role with some steps or fields replaced; `super` reaches the originals. */
export const variantOf =
  (Role) =>
  (steps = {}) =>
  (peer) =>
    Object.assign(withSteps(new Role(peer), steps), steps.fields).run();

/** A role that hears nothing more once a frame meets `isFatal`. */
export const deafAfter = (Role, isFatal) =>
  variantOf(Role)({
    async hear(frame, wire) {
      this.isDeaf ||= isFatal(frame);
      if (!this.isDeaf) await super.hear(frame, wire);
    },
  });

const opensWithSync = ({ kind, bytes }) => kind === "junk" && bytes[0] === 0xc8;
export const isNoise = ({ kind, bytes }) => kind === "junk" && bytes.length >= 80 && new Set(bytes).size > 20;
export const isCut = (frame) => opensWithSync(frame) && frame.bytes[1] === 62 && frame.bytes[3] === 0xff;
export const isOverlong = (frame) => opensWithSync(frame) && frame.bytes[1] === 255;
