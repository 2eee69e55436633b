import { type Clock, realClock, sleep, systemClock } from "../core/clock.ts";
import type { Dut } from "../core/dut.ts";
import { Random } from "../core/random.ts";
import { seconds } from "../core/text.ts";
import { Transcript } from "../core/transcript.ts";
import { BenchError } from "../core/verdict.ts";

/** A program that has not spoken after the first of these is waiting for us, and will show no pause. */
const WATCH_MS = [200, 400];
/** Bytes closer than this, in real time, belong together. */
const BURST_MS = 80;
/** At twice the speed, a timer that follows takes half as long; one that takes over this share does not. */
const UNMOVED_SHARE = 0.85;

/** Starts the DUT and leaves it unanswered: shows what keeps it from being warped, and its shortest pause. */
async function watch(dut: Dut, clock: Clock, signal: AbortSignal) {
  const files = [{ name: "in.bin", bytes: new Random("warp").plain(200) }];
  const instance = await dut.start({
    files,
    existing: [],
    clock,
    transcript: new Transcript(clock),
    signal,
    afterTrouble: false,
  });
  try {
    const moments: number[] = [];
    instance
      .link()
      .listen({ data: () => void (moments.length < 1000 && moments.push(realClock.now())), ended() {} });
    let obstacle = instance.warpObstacle?.();
    for (const ms of WATCH_MS) {
      await sleep(realClock, ms);
      obstacle ??= instance.warpObstacle?.();
      if (obstacle || moments.length === 0) break;
    }
    const pauses = moments.slice(1).map((moment, index) => moment - (moments[index] ?? 0));
    // A program that repeats itself faster than a burst shows only its longest pause.
    return {
      obstacle,
      pause: Math.max(0, ...pauses),
      repeats: pauses.filter((pause) => pause > BURST_MS).length,
    };
  } finally {
    await instance.stop();
  }
}

async function whyNot(dut: Dut, clock: Clock, signal: AbortSignal): Promise<string | undefined> {
  if (!dut.traits.warps) return "only a program that linkproof starts can be sped up.";
  const faster = systemClock(2 * clock.speed);
  const [first, second] =
    dut.traits.mostAtOnce === 1
      ? [await watch(dut, clock, signal), await watch(dut, faster, signal)]
      : await Promise.all([watch(dut, clock, signal), watch(dut, faster, signal)]);
  const isUnmoved = first.repeats > 0 && second.repeats > 0 && second.pause > UNMOVED_SHARE * first.pause;
  return (
    first.obstacle ??
    second.obstacle ??
    (isUnmoved ? `its pause of ${seconds(first.pause)} did not get shorter.` : undefined)
  );
}

/** `clock` if the DUT's timers follow it; otherwise the real one, with a note that says why. */
export async function clockFor(
  dut: Dut,
  clock: Clock,
  signal: AbortSignal,
): Promise<{ clock: Clock; note?: string }> {
  if (clock.speed === 1) return { clock };
  const reason = await whyNot(dut, clock, signal).catch((error: unknown) => {
    if (error instanceof BenchError || signal.aborted) return error instanceof Error ? error.message : "";
    throw error;
  });
  return reason === undefined
    ? { clock }
    : { clock: realClock, note: `Ran in real time despite --warp: ${reason}` };
}
