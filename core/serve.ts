// For reference roles that wait on the other side for as long as the link lasts.
import type { Frame } from "./frame.ts";
import type { Received, Wire } from "./wire.ts";

const LOOK_MS = 60_000;

/** The next frame, however long that takes, or undefined once the link has ended. */
export async function nextFrame<F extends Frame>(wire: Wire<F>): Promise<Received<F> | undefined> {
  for (;;) {
    const frame = await wire.poll(LOOK_MS);
    if (frame || wire.closed) return frame;
  }
}

/** Hands all that comes on a link to `handle`, until the link ends. */
export async function serve<F extends Frame>(
  wire: Wire<F>,
  handle: (frame: Received<F>) => Promise<void> | void,
): Promise<void> {
  for (let frame = await nextFrame(wire); frame; frame = await nextFrame(wire)) await handle(frame);
}
