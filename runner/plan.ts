import type { Clock } from "../core/clock.ts";
import type { Dut } from "../core/dut.ts";
import type { TranscriptRecord } from "../core/record.ts";
import { dealtTo, type Shard } from "../core/shard.ts";
import type { Rule, Suite } from "../core/suite.ts";
import { matchesGlob } from "../core/text.ts";

export interface Selection {
  only: readonly string[];
  skip: readonly string[];
  quick: boolean;
  allowWrites: boolean;
}

/** All that a run needs, checked and ready. */
export interface Plan extends Selection {
  suite: Suite;
  /** A profile's name, or `auto`. */
  profile: string;
  /** Changes to the profile's settings, as typed. */
  set: Readonly<Record<string, string>>;
  /** By role. */
  duts: Readonly<Record<string, Dut>>;
  seed: number;
  strict: boolean;
  /** Chosen from the DUT's appetite unless given. */
  jobs?: number;
  clock: Clock;
  command?: string[];
  shard?: Shard;
  /** Keeps a transcript, and returns the path by which the record names it. */
  keep(transcript: TranscriptRecord): string;
}

/** Why a rule is left out of a run, if it is. */
export function exclusion(rule: Rule, { only, skip, quick, allowWrites }: Selection): string | undefined {
  const matches = (glob: string) => matchesGlob(glob, rule.id);
  if (skip.some(matches)) return "Filtered out by --skip.";
  if (only.length > 0 && !only.some(matches)) return "Filtered out by --only.";
  if (quick && rule.slow) return "Waits on a long timer; left out by --quick.";
  if (rule.writes && !allowWrites) return "Changes the device; runs only with --allow-writes.";
  return undefined;
}

/** Whether a selected rule is this shard's. Slow rules are dealt first, so that the shards take equally long. */
export function isInShard(rule: Rule, plan: Plan): boolean {
  if (!plan.shard) return true;
  const dealt = plan.suite.roles
    .flatMap(({ name, rules }) => (plan.duts[name] ? rules.slice(1) : []))
    .filter((each) => !exclusion(each, plan))
    .sort((a, b) => Number(b.slow ?? false) - Number(a.slow ?? false));
  return dealtTo(plan.shard, dealt).includes(rule);
}
