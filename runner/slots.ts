interface Waiter {
  share: number;
  priority: number;
  admit(): void;
}

/** Admits jobs while their shares add up to no more than 1; the lowest `priority` number goes first. */
export class Slots {
  private used = 0;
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

  /** Not at once, so that jobs which ask together are sorted before any of them starts. */
  private admitSoon(): void {
    setImmediate(() => {
      for (let next = this.waiting[0]; next && this.used + next.share <= 1 + 1e-9; next = this.waiting[0]) {
        this.waiting.shift();
        this.used += next.share;
        next.admit();
      }
    });
  }
}
