// How many attempts run side by side, and which go first.
import { availableParallelism } from "node:os";
import type { DutTraits } from "../core/dut.ts";
import type { Rule } from "../core/suite.ts";
import type { Attempt } from "./attempt.ts";
import { Slots } from "./slots.ts";

const MOST_JOBS = 64;
/** Programs that spin still answer in time when this many share a core. */
export const SPINNERS_PER_CORE = 8;

export interface Turn {
  rule: Rule;
  isClean: boolean;
  dut: DutTraits;
  speed: number;
  /** The share of a core that the DUT took in its clean exchange. */
  cpuDemand: number;
  /** The attempt that this one follows up. */
  previous?: Attempt;
}

/** Runs an attempt when there is room for it. */
export type InTurn = <T>(turn: Turn, job: () => Promise<T>) => Promise<T>;

export const spins = ({ cpuDemand }: Turn): boolean => cpuDemand > 0.5;

/** How many such attempts the host can take, unless the user says. */
function affordable(turn: Turn): number {
  const { cpuDemand, speed } = turn;
  const cores = availableParallelism();
  // A warp shrinks every deadline, so a spinner then needs a core of its own.
  if (speed > 1 && spins(turn)) return cores;
  return Math.min(MOST_JOBS, (cores * SPINNERS_PER_CORE) / Math.min(1, cpuDemand * speed));
}

export function jobsAtOnce(turn: Turn, asked = affordable(turn)): number {
  const { previous, dut } = turn;
  const wasHostBusy = previous?.speed === 1 && (previous.stalledMs || previous.wasCrowded);
  return Math.min(asked, dut.mostAtOnce ?? MOST_JOBS, wasHostBusy ? availableParallelism() : Infinity);
}

const PRIORITY = { awaited: 0, early: 1, usual: 2, last: 3 };

export function priorityOf({ rule, isClean, dut, previous }: Turn): number {
  if (isClean) return PRIORITY.awaited;
  // A program that was short of processor time gets a core to itself, once the others are done.
  if (previous) return previous.wasCrowded ? PRIORITY.last : PRIORITY.awaited;
  // Long rules start first where they run side by side; on one board, the quick verdicts come first.
  return Boolean(rule.slow) === dut.fresh ? PRIORITY.early : PRIORITY.usual;
}

/** The turns of a run that has the host to itself. */
export function ownTurns(jobs?: number): InTurn {
  const slots = new Slots();
  return (turn, job) => slots.run(1 / jobsAtOnce(turn, jobs), priorityOf(turn), job);
}
