import type { Clock } from "../../core/clock.ts";

/** A clock whose timers all end with `signal`, so that a line can be abandoned. */
export function until(signal: AbortSignal, clock: Clock): Clock {
  const running = new Set<() => void>();
  signal.addEventListener("abort", () => {
    for (const cancel of running) cancel();
  });
  return {
    speed: clock.speed,
    now: () => clock.now(),
    after(ms, action) {
      if (signal.aborted) return () => {};
      const cancel = clock.after(ms, () => {
        running.delete(cancel);
        action();
      });
      running.add(cancel);
      return () => {
        running.delete(cancel);
        cancel();
      };
    },
  };
}

/** A timer that is wound up again and again; `rang` settles once it has run out. */
export function watchdog(clock: Clock, ms: number): { rang: Promise<void>; wind(): void } {
  let last = clock.now();
  const rang = new Promise<void>((ring) => {
    const look = () => {
      const left = last + ms - clock.now();
      if (left < 1) ring();
      else clock.after(left, look);
    };
    look();
  });
  return {
    rang,
    wind() {
      last = clock.now();
    },
  };
}
