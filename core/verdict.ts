import type { Frame } from "./frame.ts";

export const VERDICTS = ["pass", "fail", "warn", "inconclusive", "skip", "error"] as const;
export type Verdict = (typeof VERDICTS)[number];
export type Level = "must" | "should";

/** Unless a document gives the figure, "bounded" means at most this many tries. */
export const BOUNDED = 100;
/** Unless a document gives the figure, "recovers" means within this many resends. */
export const RESENDS = 5;
/** Unless a document gives the figure, "about T" runs from T/2 to 2T. */
export const isAbout = (actual: number, nominal: number): boolean =>
  actual >= nominal / 2 && actual <= nominal * 2;

export interface Finding {
  expected: string;
  observed: string;
  /** The likely cause, where the bytes show one. */
  cause?: string;
  /** The received frame that breaks the rule. */
  frame?: Frame;
  /** It rests on silence or timing, not on wrong bytes, so a second attempt must confirm it. */
  doubtful?: boolean;
  /** For a measured time: how far it is from passing; infinite where time plays no part. A stall of the host that is shorter casts no doubt. */
  marginMs?: number;
}

/** The DUT was seen to break the rule. */
export class Violation extends Error {
  constructor(readonly finding: Finding) {
    super(`Expected ${finding.expected}; observed ${finding.observed}.`);
  }
}

/** The rule does not apply to this DUT or link. */
export class NotApplicable extends Error {}

/** The rule could not be decided. */
export class Undecided extends Error {}

/** The DUT never got as far as the rule's own subject. */
export class NotReady extends Undecided {}

/** The bench broke, not the DUT: a port, a command, a step of the target file. */
export class BenchError extends Error {}

export function fail(finding: Finding): never {
  throw new Violation(finding);
}

export function check(holds: boolean, finding: Finding): asserts holds {
  if (!holds) fail(finding);
}

export function skip(reason: string): never {
  throw new NotApplicable(reason);
}

export function undecided(reason: string): never {
  throw new Undecided(reason);
}

/** Runs steps that the rule needs but is not about: the DUT's trouble in them is no verdict on this rule. */
export async function setUp<T>(steps: () => Promise<T>): Promise<T> {
  try {
    return await steps();
  } catch (error) {
    if (!(error instanceof Violation)) throw error;
    throw new NotReady(`The rule's set-up did not work. ${error.message}`, { cause: error });
  }
}

/** Whether the DUT went through `steps`, for where it is free not to. */
export async function succeeds(steps: Promise<unknown>): Promise<boolean> {
  try {
    await steps;
    return true;
  } catch (error) {
    if (error instanceof Violation) return false;
    throw error;
  }
}
