export interface Clock {
  /** How many of its milliseconds pass in a real one. Allowances for the host grow with it. */
  readonly speed: number;
  now(): number;
  /** Calls `action` after `ms`, unless the returned function is called first. */
  after(ms: number, action: () => void): () => void;
}

export const sleep = (clock: Clock, ms: number): Promise<void> =>
  new Promise((resolve) => clock.after(ms, resolve));

/** What `promise` gives, or undefined if that takes longer than `ms`. */
export function within<T>(clock: Clock, ms: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(ms, () => resolve(undefined));
    promise.then(resolve, reject).finally(cancel);
  });
}

/** What a deadline of `ms` is stretched by, for the host's and the link's own delays. */
export const slack = (clock: Clock, ms: number): number => 400 * clock.speed + ms / 10;

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function systemClock(speed = 1): Clock {
  return {
    speed,
    now: () => performance.now() * speed,
    after(ms, action) {
      let immediate: NodeJS.Immediate | undefined;
      // After a stall, bytes that arrived in time must be read before the deadline is called.
      const timer = setTimeout(
        () => {
          immediate = setImmediate(action);
        },
        Math.min(Math.max(0, Math.ceil(ms / speed)), LONGEST_TIMER_MS),
      );
      return () => {
        clearTimeout(timer);
        clearImmediate(immediate);
      };
    },
  };
}

export const realClock = systemClock();

/** Jumps to the next timer whenever nothing else is left to do. Only for code that does no I/O. */
export class VirtualClock implements Clock {
  readonly speed = 1;
  private time = 0;
  private readonly timers: { at: number; action: () => void }[] = [];
  private stepping = false;

  now(): number {
    return this.time;
  }

  after(ms: number, action: () => void): () => void {
    const timer = { at: this.time + Math.max(0, ms), action };
    this.timers.splice(this.timers.findLastIndex((other) => other.at <= timer.at) + 1, 0, timer);
    this.stepSoon();
    return () => {
      const index = this.timers.indexOf(timer);
      if (index >= 0) this.timers.splice(index, 1);
    };
  }

  private stepSoon(): void {
    if (this.stepping) return;
    this.stepping = true;
    setImmediate(() => {
      this.stepping = false;
      const timer = this.timers.shift();
      if (!timer) return;
      this.time = timer.at;
      this.stepSoon();
      timer.action();
    });
  }
}
