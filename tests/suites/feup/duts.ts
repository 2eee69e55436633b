import { frameCodec } from "../../../suites/feup/codec.ts";
import { Receiver } from "../../../suites/feup/receiver.ts";
import { Sender } from "../../../suites/feup/sender.ts";
import { framingOf } from "../../../suites/feup/settings.ts";
import { withSteps } from "../variant.ts";

/** A reference role with some steps and fields replaced; `super` reaches the original steps. */
const variant =
  (Role, run) =>
  (steps = {}, fields = {}) =>
  (peer) => {
    const role = new Role(peer.wire(frameCodec(framingOf(peer.settings))), peer.settings);
    return run(Object.assign(withSteps(role, steps), fields), peer);
  };

export const sender = variant(Sender, (role, { files }) => role.transfer(files[0] ?? OWN_FILE));
export const receiver = variant(Receiver, (role, peer) => role.receive(peer));

export const OWN_FILE = { name: "own.txt", bytes: Buffer.from("a file of its own. ".repeat(40)) };

/** A program whose decoder is `change(codec)` in place of the right one. */
export const decoding = (program, change) => (peer) =>
  program({ ...peer, wire: (codec) => peer.wire(change(codec)) });

/** A program that passes over the frames which `isLost` picks, as if they were junk. */
export const losing = (program, isLost) =>
  decoding(program, (codec) => {
    let before = {};
    return {
      scan(bytes, ended) {
        const frame = codec.scan(bytes, ended);
        if (!frame) return undefined;
        const seen = isLost(frame, before) ? { ...frame, kind: "junk" } : frame;
        before = frame;
        return seen;
      },
    };
  });

/** A program that sees each frame as `change(frame)`. */
export const seeing = (program, change) =>
  decoding(program, (codec) => ({
    scan(bytes, ended) {
      const frame = codec.scan(bytes, ended);
      return frame && { ...frame, ...change(frame) };
    },
  }));

const KINDS = { 3: "SET", 7: "UA", 11: "DISC", 5: "RR", 133: "RR", 0: "I", 64: "I" };

/** A program that does not check BCC1 in frames of one kind. */
export const ignoringBcc1 = (program, kind) =>
  seeing(program, ({ kind: seen, control, bytes }) =>
    seen === "damaged" && KINDS[control] === kind
      ? { kind, problem: undefined, data: kind === "I" ? bytes.subarray(4, -2) : undefined }
      : {},
  );

export const opensWithTwoFlags = ({ bytes }) => bytes[0] === 0x7e && bytes[1] === 0x7e;
