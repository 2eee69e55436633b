import { concat } from "../../../core/bytes.ts";
import { Node } from "../../../suites/dccnet/node.ts";
import { quit, withSteps } from "../variant.ts";

/**
 * The reference node with some steps replaced; `super` reaches the originals. `settings` changes what it
 * speaks, and `codec` how it reads: it gets the reference's codec and gives another.
 */
export function node(steps = {}, { settings = {}, codec = (own) => own, fields = {} } = {}) {
  return (peer) => {
    const own = {
      ...peer,
      settings: { ...peer.settings, ...settings },
      wire: (each) => peer.wire(codec(each)),
    };
    return Object.assign(withSteps(new Node(own), steps), fields).run();
  };
}

export const speaking = (settings, steps = {}) => node(steps, { settings });

/** A node that exits on a frame that `isFatal` picks. */
export const dyingOn = (isFatal) =>
  node({
    hear(frame) {
      if (isFatal(frame, this)) quit();
      return super.hear(frame);
    },
  });

/** A node that sends `change(frame)` in place of each frame of one kind. */
export const sendingAs = (kind, change) =>
  node({
    transmit(frame) {
      const changed = frame.kind === kind ? change(frame, this) : frame;
      return super.transmit(changed instanceof Uint8Array ? { ...frame, bytes: concat(changed) } : changed);
    },
  });
