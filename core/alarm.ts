import type { Clock } from "./clock.ts";

/**
 * Lets several wait for "something happened, or my time is up". It may wake them early, so they must look
 * and wait again; in return one timer serves a whole run of quick exchanges.
 */
export class Alarm {
  private waiters: (() => void)[] = [];
  private timer: { at: number; cancel(): void } | undefined;

  constructor(private readonly clock: Clock) {}

  wait(ms: number): Promise<void> {
    // The least step keeps rounding from stranding a virtual clock just short of a deadline.
    const step = Math.max(ms, 0.001);
    const at = this.clock.now() + step;
    if (!this.timer || this.timer.at > at) {
      this.timer?.cancel();
      this.timer = { at, cancel: this.clock.after(step, this.stop) };
    }
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  ring(): void {
    const { waiters } = this;
    this.waiters = [];
    for (const waiter of waiters) waiter();
  }

  /** Rings, and leaves no timer behind. */
  readonly stop = (): void => {
    this.timer?.cancel();
    this.timer = undefined;
    this.ring();
  };
}
