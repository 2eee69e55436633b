import type { Frame } from "../../core/frame.ts";
import { HeldBack, type Wire } from "../../core/wire.ts";
import { type CrsfFrame, unusedFrame } from "./codec.ts";

const MOST_SPACERS = 4;

/**
 * With an 8-bit CRC, a harmless frame can happen to complete a harmful one that began inside the bytes before
 * it. The guard holds it back then, and a frame of the unused type goes first to move it out of line.
 */
export async function send(wire: Wire<CrsfFrame>, frame: Frame): Promise<void> {
  let refusal: HeldBack | undefined;
  for (let size = 0; size <= MOST_SPACERS; size++) {
    try {
      return await (size === 0 ? wire.send(frame) : wire.sendTogether(unusedFrame(size), frame));
    } catch (error) {
      if (!(error instanceof HeldBack)) throw error;
      refusal ??= error;
    }
  }
  throw refusal;
}
