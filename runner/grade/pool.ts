import { availableParallelism } from "node:os";
import { realClock, sleep } from "../../core/clock.ts";
import { idlePrograms } from "../../drivers/process-family.ts";
import { Slots } from "../slots.ts";
import { type InTurn, jobsAtOnce, priorityOf, SPINNERS_PER_CORE, spins, type Turn } from "../turns.ts";

const PROGRAMS_PER_CORE = 48;
const MOST_PROGRAMS = 256;
/** The known spinners, and half as many again. */
const BUSY_PER_CORE = 1.5 * SPINNERS_PER_CORE;
const LOOK_MS = 150;
/** More than a run has priorities. */
const PRIORITIES = 100;

type Queue = <T>(priority: number, job: () => Promise<T>) => Promise<T>;

function queueFor(most: number): Queue {
  const slots = new Slots();
  return (priority, job) => slots.run(1 / most, priority, job);
}

const noQueue: Queue = (_, job) => job();

/**
 * The room that all submissions share. Programs that want a processor queue for that apart from the rest,
 * so that the many which sleep never wait behind them.
 */
export class Pool {
  private readonly cores = availableParallelism();
  private readonly room = new Slots();
  private readonly spinners = queueFor(SPINNERS_PER_CORE * this.cores);
  private readonly withOwnCore = queueFor(Math.ceil(this.cores / 2));
  private line = Promise.resolve();
  private running = 0;
  /** How many more may start before the next look. */
  private credit = 0;

  /** `jobs` is the most programs at once, if the user has said. */
  constructor(private readonly jobs?: number) {}

  /** One submission's turns. Earlier places go first, so that results come steadily. */
  turnsAt(place: number): InTurn {
    return (turn, job) => {
      const priority = place * PRIORITIES + priorityOf(turn);
      return this.queueOf(turn)(priority, () =>
        this.room.run(1 / this.mostAtOnce(turn), priority, () => this.unlessSwamped(job)),
      );
    };
  }

  private queueOf(turn: Turn): Queue {
    if (turn.previous?.wasCrowded) return this.withOwnCore;
    return spins(turn) ? this.spinners : noQueue;
  }

  private mostAtOnce(turn: Turn): number {
    // Under a warp, even a few busy programs spoil each other's timing.
    if (turn.speed > 1) return jobsAtOnce(turn, this.jobs);
    return Math.min(this.jobs ?? PROGRAMS_PER_CORE * this.cores, turn.dut.mostAtOnce ?? MOST_PROGRAMS);
  }

  /** A clean exchange does not show a program that spins only later, so this looks at how many are busy now. */
  private async unlessSwamped<T>(job: () => Promise<T>): Promise<T> {
    const mostBusy = BUSY_PER_CORE * this.cores;
    this.line = this.line.then(async () => {
      while (this.running >= mostBusy && this.credit <= 0) {
        await sleep(realClock, LOOK_MS);
        this.credit = mostBusy - (this.running - idlePrograms());
      }
      this.credit--;
      this.running++;
    });
    await this.line;
    return job().finally(() => this.running--);
  }
}
