// Getting the DUT's file out of it.

import { nudge, sendEnd } from "./our-file.ts";
import type { Probe } from "./probe.ts";
import type { Heard } from "./recorder.ts";

/** How many of our frames a DUT that only answers may take before it sends. */
const NUDGES = 3;
/** No rule's file needs more frames from a DUT that keeps to the size which it began with. */
const MOST_FRAMES = 1500;

/** The DUT's data frame number `index`. Some send only in answer to ours, and some only after our END. */
export async function awaitFrame(
  probe: Probe,
  index: number,
  { mayEnd = true } = {},
): Promise<Heard | undefined> {
  const found = () => probe.frames[index];
  await probe.until(probe.period / 2, found);
  for (let nudges = 0; nudges < NUDGES && !found() && !probe.wire.closed; nudges++) {
    await nudge(probe);
    await probe.until(probe.period, found);
  }
  if (!found() && mayEnd) await sendEnd(probe);
  await probe.within(3 * probe.period, found);
  // Resends of ours would reach a DUT whose own timer a rule is about to watch.
  await probe.until(probe.period / 5, () => !probe.pending);
  probe.stopResending();
  return found();
}

export async function expectFrame(probe: Probe, index: number, occasion = ""): Promise<Heard> {
  const frame = await awaitFrame(probe, index);
  if (frame) return frame;
  const isUnfinished = probe.unfinished.length > 0;
  const nothing = isUnfinished ? "a frame that ends before its length or its EOF" : "no new data frame";
  const expected = index === 0 ? "a data frame" : `more data after ${probe.last?.label}`;
  return probe.failSilent(`${expected} ${occasion}`.trim(), nothing);
}

/** Takes the DUT's file to its end; a file of its own, for as long as frames keep coming. */
export async function collect(probe: Probe, occasion?: string): Promise<void> {
  if (!probe.file) await probe.idle(probe.period);
  while (probe.file && !probe.hasWholeFile && probe.frames.length < MOST_FRAMES)
    await expectFrame(probe, probe.frames.length, occasion);
}
