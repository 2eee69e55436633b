interface Waiter {
  share: number;
  priority: number;
  admit(): void;
}

/** Admits jobs while their shares add up to no more than 1; the lowest `priority` number goes first. */
export class Slots {
  private used = 0;
  private admitting: NodeJS.Immediate | undefined;
  private readonly waiting: Waiter[] = [];

  async run<T>(share: number, priority: number, job: () => Promise<T>): Promise<T> {
    await new Promise<void>((admit) => {
      const place = this.waiting.findLastIndex((other) => other.priority <= priority) + 1;
      this.waiting.splice(place, 0, { share, priority, admit });
      this.admitSoon();
    });
    try {
      return await job();
    } finally {
      this.used -= share;
      this.admitSoon();
    }
  }

  /**
   * Not at once, so that jobs which ask together are sorted before any of them starts; and one at a time, so
   * that the timers of those that run can fire in between.
   */
  private admitSoon(): void {
    this.admitting ??= setImmediate(() => {
      this.admitting = undefined;
      const [next] = this.waiting;
      if (!next || this.used + next.share > 1 + 1e-9) return;
      this.waiting.shift();
      this.used += next.share;
      next.admit();
      this.admitSoon();
    });
  }
}
