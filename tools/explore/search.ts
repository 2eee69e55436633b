import { availableParallelism } from "node:os";
import { realClock } from "../../core/clock.ts";
import { Random } from "../../core/random.ts";
import { type Role, settingsOf } from "../../core/suite.ts";
import type { FaultKind } from "../../core/transfer.ts";
import { UsageError } from "../../core/usage.ts";
import type { Plan } from "../../runner/plan.ts";
import { clockFor } from "../../runner/warp.ts";
import { settled } from "../settled.ts";
import { randomFile, transferOf } from "../transfer.ts";
import { leadersOf, type Subject } from "./exchange.ts";
import { drawFaults, type Fault, type Side } from "./schedule.ts";
import { shrink } from "./shrink.ts";
import { faultsOf, isDoubtful, type Trial, trial } from "./trial.ts";

const FRAMES = 6;
const FEWEST_DATA_STEPS = 3;
export const LARGEST_FILE = 1024 * 1024;
const MOST_JOBS = 32;

/** The files of an exploration, in a form that a replay file can hold. */
export interface Payload {
  /** The size of the file; where both sides send one, of the DUT's. */
  size: number;
  /** Letters and digits only, for a DUT that cannot carry all bytes. */
  plain: boolean;
}

export interface Limits {
  runs: number;
  /** No run starts later than this, in real time. */
  forMs: number;
  kinds: readonly FaultKind[];
}

export interface Finding {
  run: number;
  /** How many faults the run had before it was shrunk. */
  faultsAtFirst: number;
  trial: Trial;
}

export type ExplorePlan = Pick<Plan, "suite" | "profile" | "set" | "duts" | "seed" | "jobs" | "clock">;

/** Explores one DUT in one role. */
export class Explorer {
  payload: Payload;
  runs = 0;
  readonly faults = new Map<FaultKind, number>();
  /** The runs that failed once, and not again. */
  readonly unrepeated: Finding[] = [];
  /** The fewest faults known to show the failure that is being shrunk. */
  shrunkTo: number | undefined;
  warpNote: string | undefined;
  private readonly subject: Subject;
  private jobs = 1;

  constructor(
    private readonly plan: ExplorePlan,
    role: Role,
    signal: AbortSignal,
  ) {
    const dut = plan.duts[role.name];
    const settings = settingsOf(plan.suite, plan.profile, plan.set);
    const transfer = transferOf(plan.suite, settings);
    if (!dut || ![transfer.sender, transfer.receiver].includes(role.name))
      throw new UsageError(`the ${role.name} of ${plan.suite.name} has no part in carrying a file.`);
    const storage = { isReadable: dut.traits.toldWhereToStore };
    this.subject = { ...plan, role, dut, settings, transfer, signal, storage, files: {} };
    this.payload = { size: FRAMES * transfer.frameSize, plain: false };
  }

  /** A transfer without faults, with the given files or else with the first that suit the DUT. */
  async calibrate(given?: Payload): Promise<Trial> {
    const { clock, note } = await clockFor(this.subject.dut, this.plan.clock, this.subject.signal);
    this.subject.clock = clock;
    this.warpNote = note;
    let clean = await this.clean(given ?? this.payload);
    if (clean.failure && clock.speed > 1) {
      this.subject.clock = realClock;
      this.warpNote = "Ran in real time despite --warp: a transfer without faults failed with it.";
      clean = await this.clean(this.payload);
    }
    if (clean.failure) clean = await this.clean(given ?? { ...this.payload, plain: true });
    const { dut, files } = this.subject;
    const isTooShort = () => files[this.sized] && clean.lanes[this.sized].dataSteps < FEWEST_DATA_STEPS;
    while (!given && !clean.failure && isTooShort() && 4 * this.payload.size <= LARGEST_FILE) {
      clean = await this.clean({ ...this.payload, size: 4 * this.payload.size });
      if (clean.failure) clean = await this.clean(this.payload);
    }
    if (leadersOf(this.subject).includes("dut")) files.dut ??= clean.received;
    const { fresh, mostAtOnce = Number.POSITIVE_INFINITY } = dut.traits;
    const cores = availableParallelism();
    const affordable = Math.min(
      MOST_JOBS,
      (2 * cores) / Math.min(1, clean.cpuDemand) / this.subject.clock.speed,
    );
    this.jobs = fresh ? Math.min(mostAtOnce, this.plan.jobs ?? Math.max(cores, Math.floor(affordable))) : 1;
    return clean;
  }

  /** One transfer. A failure under --warp, or on a host that stalled, must come again in real time. */
  async replay(faults: readonly Fault[]): Promise<Trial> {
    const done = await trial(this.subject, faults);
    return done.failure && (this.subject.clock.speed > 1 || isDoubtful(done)) ? this.confirm(faults) : done;
  }

  /** Runs until a failure repeats or a limit is reached. `clean` is what `calibrate` gave. */
  async search(clean: Trial, { runs, forMs, kinds }: Limits): Promise<Finding | undefined> {
    const steps = { linkproof: clean.lanes.linkproof.step, dut: clean.lanes.dut.step };
    const ground = { steps, kinds, budget: this.subject.transfer.budget };
    const deadline = performance.now() + forMs;
    let started = 0;
    const suspects: Finding[] = [];
    const work = async () => {
      while (suspects.length === 0 && started < runs && performance.now() < deadline) {
        const run = ++started;
        const done = await trial(
          this.subject,
          drawFaults(new Random(this.plan.seed, "explore", run), ground),
        );
        this.runs++;
        for (const { kind } of faultsOf(done)) this.faults.set(kind, (this.faults.get(kind) ?? 0) + 1);
        if (done.failure) suspects.push({ run, faultsAtFirst: done.applied.length, trial: done });
      }
    };
    do {
      await settled(Array.from({ length: this.jobs }, work));
      // By number, so that the same seed gives the same finding whatever the number of jobs.
      for (const suspect of suspects.splice(0).sort((a, b) => a.run - b.run)) {
        const shown = await this.settle(suspect.trial);
        if (shown) return { ...suspect, trial: shown };
        this.unrepeated.push(suspect);
      }
    } while (started < runs && performance.now() < deadline);
    return undefined;
  }

  /** A failure at its smallest, seen once more on its own; undefined if it does not come again. */
  private async settle(first: Trial): Promise<Trial | undefined> {
    const shrunk = await shrink(this.subject, first, this.jobs, (faults) => {
      this.shrunkTo = Math.min(this.shrunkTo ?? faults, faults);
    });
    try {
      for (const candidate of shrunk ? [shrunk, first] : []) {
        const confirmed = await this.confirm(faultsOf(candidate));
        if (confirmed.failure) return confirmed;
      }
    } finally {
      this.shrunkTo = undefined;
    }
    // Wrong data that was claimed to be right is proof, even if seen only once.
    return first.failure?.claim && !first.stalledMs && this.subject.clock.speed === 1 ? first : undefined;
  }

  private async confirm(faults: readonly Fault[]): Promise<Trial> {
    const subject = this.subject.clock.speed > 1 ? { ...this.subject, clock: realClock } : this.subject;
    const done = await trial(subject, faults);
    return isDoubtful(done) ? trial(subject, faults) : done;
  }

  /** The side whose frames may be of the DUT's choosing. */
  private get sized(): Side {
    return leadersOf(this.subject).includes("dut") ? "dut" : "linkproof";
  }

  private clean(payload: Payload): Promise<Trial> {
    const { files, transfer, dut, seed } = this.subject;
    this.payload = payload;
    for (const side of leadersOf(this.subject)) {
      if (side === "dut" && !dut.traits.takesFiles) continue;
      const size = side === this.sized ? payload.size : FRAMES * transfer.frameSize;
      files[side] = randomFile(new Random(seed, "file", side), size, payload.plain);
    }
    return trial(this.subject, []);
  }
}
