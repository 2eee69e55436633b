import { availableParallelism } from "node:os";
import { realClock, sleep } from "../../core/clock.ts";
import { idlePrograms } from "../../drivers/process-family.ts";
import { Slots } from "../slots.ts";
import { SPINNERS_PER_CORE } from "../turns.ts";

const PROGRAMS_PER_CORE = 32;
const LOOK_MS = 150;
/** More than a run has priorities. */
const PRIORITIES = 100;

/** How many programs may run at once, as long as most of them sleep. */
export const mostPrograms = (): number => Math.min(256, PROGRAMS_PER_CORE * availableParallelism());

/**
 * The room that all submissions share. A single run guesses its DUT's appetite from the clean exchange, but
 * among other people's spinners that guess is poor. So this looks at how many programs are busy right now.
 */
export class Pool {
  private readonly slots = new Slots();
  private readonly mostBusy = SPINNERS_PER_CORE * availableParallelism();
  private line = Promise.resolve();
  private running = 0;
  /** How many more may start before the next look. */
  private credit = 0;

  run<T>(share: number, priority: number, job: () => Promise<T>): Promise<T> {
    return this.slots.run(share, priority, async () => {
      this.line = this.line.then(() => this.admit());
      await this.line;
      return job().finally(() => this.running--);
    });
  }

  private async admit(): Promise<void> {
    while (this.running >= this.mostBusy && this.credit <= 0) {
      await sleep(realClock, LOOK_MS);
      this.credit = this.mostBusy - (this.running - idlePrograms());
    }
    this.credit--;
    this.running++;
  }
}

/** One submission's door to the pool. Earlier submissions go first, so that results come steadily. */
export class PlaceInLine extends Slots {
  constructor(
    private readonly pool: Pool,
    private readonly place: number,
  ) {
    super();
  }

  override run<T>(share: number, priority: number, job: () => Promise<T>): Promise<T> {
    return this.pool.run(share, this.place * PRIORITIES + priority, job);
  }
}
