import { type Clock, VirtualClock } from "../core/clock.ts";

const TICK_MS = 50;

/** Starts to watch for our own timers running late; the returned function gives the worst delay, in real time. */
export function watchForStalls(clock: Clock): () => number {
  if (clock instanceof VirtualClock) return () => 0;
  const tickMs = Math.max(5, TICK_MS / clock.speed);
  let last = performance.now();
  let worst = 0;
  const tick = () => {
    worst = Math.max(worst, performance.now() - last - tickMs);
    last = performance.now();
  };
  const timer = setInterval(tick, tickMs);
  return () => {
    clearInterval(timer);
    tick();
    return worst;
  };
}
