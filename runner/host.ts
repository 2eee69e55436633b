import { type Clock, VirtualClock } from "../core/clock.ts";

const TICK_MS = 50;

/** Starts to watch for our own timers running late; the returned function gives the worst delay, in real time. */
export function watchForStalls(clock: Clock): () => number {
  if (clock instanceof VirtualClock) return () => 0;
  let last = performance.now();
  let worst = 0;
  const tick = () => {
    worst = Math.max(worst, performance.now() - last - TICK_MS);
    last = performance.now();
  };
  const timer = setInterval(tick, TICK_MS);
  return () => {
    clearInterval(timer);
    tick();
    return worst;
  };
}
