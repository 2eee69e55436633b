// What a busy host may have done to an attempt.
import { type Clock, VirtualClock } from "../core/clock.ts";
import type { Epilogue } from "../core/dut.ts";
import type { Span } from "../core/transcript.ts";

const TICK_MS = 50;
/** A delay of this much, as the DUT feels it, can change what it does. */
const STALL_MS = 350;
/** The real time that a program on a quiet host takes to react. */
const REACTION_MS = 5;
/** The timers of some systems are this coarse when all is well. */
const COARSEST_TICK_MS = 16;
/** Inside a frame much less matters, since a serial port's shortest time-out is 100 ms. */
const STALL_IN_FRAME_MS = 40;

/** Starts to watch for our own timers running late. The returned function ends that, and gives those delays. */
export function watchForDelays(clock: Clock): () => Span[] {
  if (clock instanceof VirtualClock) return () => [];
  const tickMs = Math.max(5 * clock.speed, TICK_MS);
  const delays: Span[] = [];
  let last = clock.now();
  const tick = () => {
    const end = clock.now();
    const ms = end - last - tickMs;
    if (ms > clock.speed) delays.push({ end, ms });
    last = end;
  };
  const timer = setInterval(tick, tickMs / clock.speed);
  return () => {
    clearInterval(timer);
    tick();
    return delays;
  };
}

export interface HostEffects {
  /** The longest delay, as the DUT felt it, if that was long enough to matter. */
  stalledMs?: number;
  /** The program spent most of its life waiting for a core, which may explain the outcome. */
  wasCrowded: boolean;
  /** A frame in pieces went out more slowly than the rule says. */
  wasDrawnOut: boolean;
  /** A delay was so long that what was awaited in vain meanwhile may only have been late. */
  mayHaveMissed: boolean;
  /** It measured a time that is wrong by more than the delays. */
  isClearOfTiming: boolean;
}

interface Evidence {
  speed: number;
  delays: readonly Span[];
  silences: readonly Span[];
  overruns: readonly number[];
  epilogue: Epilogue;
  /** A program that lacked processor time might have ended this way. */
  mindsCrowding: boolean;
  /** By how much a measured time was wrong. */
  marginMs?: number;
}

const overlap = (a: Span, b: Span) => a.end - a.ms < b.end && b.end - b.ms < a.end;

export function hostEffects({
  speed,
  delays,
  silences,
  overruns,
  epilogue,
  mindsCrowding,
  marginMs = 0,
}: Evidence): HostEffects {
  const heldUpMs = (mindsCrowding && epilogue.heldUpMs) || 0;
  const starvedMs = speed * Math.max(epilogue.starvedMs ?? 0, heldUpMs);
  const worstOf = (some: readonly Span[]) => some.reduce((worst, { ms }) => Math.max(worst, ms), starvedMs);
  const drawnOutMs = overruns.reduce((sum, ms) => sum + Math.max(0, ms - COARSEST_TICK_MS), 0);
  const wasDrawnOut = drawnOutMs >= STALL_IN_FRAME_MS;
  const stalledMs = Math.round(Math.max(worstOf(delays), drawnOutMs));
  const isTooShort = (silence: Span) =>
    2 * (worstOf(delays.filter((delay) => overlap(delay, silence))) + REACTION_MS * speed) > silence.ms;
  return {
    stalledMs: stalledMs >= STALL_MS || wasDrawnOut ? stalledMs : undefined,
    wasCrowded: heldUpMs > 0,
    wasDrawnOut,
    mayHaveMissed: speed > 1 && silences.some(isTooShort),
    isClearOfTiming: 2 * stalledMs < marginMs,
  };
}
