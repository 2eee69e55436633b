import { z } from "zod";
import type { Random } from "../../core/random.ts";
import { FAULT_KINDS, type FaultKind } from "../../core/transfer.ts";

export const SIDES = ["linkproof", "dut"] as const;
export type Side = (typeof SIDES)[number];

/** A fault is placed by its step, not by a count of frames, so that taking one away does not move the others. */
export const faultSchema = z.strictObject({
  /** Whose frames the steps count. */
  lead: z.enum(SIDES),
  /** The first new frame is step 1. */
  step: z.int().min(0),
  /** A refusal is an answer that follows a loss or damage. */
  on: z.enum(["frame", "answer", "refusal"]),
  kind: z.enum(FAULT_KINDS),
  /** Chooses the bit, the bytes or the time. */
  seed: z.int().min(0),
});

export type Fault = z.infer<typeof faultSchema>;

const MOST_BURSTS = 3;
const TARGETS = ["frame", "frame", "frame", "answer", "answer", "refusal"] as const;
/** A protocol must recover from these, while it need only put up with the others. */
const WEIGHTS: Record<FaultKind, number> = {
  drop: 3,
  corrupt: 3,
  duplicate: 2,
  delay: 1,
  split: 1,
  garbage: 2,
};

export interface Ground {
  /** How many steps each side led in a transfer without faults. */
  steps: Record<Side, number>;
  budget: number;
  kinds: readonly FaultKind[];
}

/** A few bursts of faults, each in a step of its own and within the budget. */
export function drawFaults(random: Random, { steps, budget, kinds }: Ground): Fault[] {
  const places = SIDES.flatMap((lead) =>
    Array.from({ length: steps[lead] }, (_, at) => ({ lead, step: at + 1 })),
  );
  const weighted = kinds.flatMap((kind) => Array<FaultKind>(WEIGHTS[kind]).fill(kind));
  return random
    .shuffle(places)
    .slice(0, random.integer(1, MOST_BURSTS))
    .flatMap((place) =>
      Array.from({ length: Math.min(budget, random.integer(1, budget + 1)) }, () => ({
        ...place,
        on: random.pick(TARGETS),
        kind: random.pick(weighted),
        seed: random.integer(0, 9999),
      })),
    );
}

/** The faults of each step. */
export function bursts(faults: readonly Fault[]): Fault[][] {
  const placeOf = ({ lead, step }: Fault) => `${lead} ${step}`;
  return [...new Set(faults.map(placeOf))].map((place) => faults.filter((fault) => placeOf(fault) === place));
}
