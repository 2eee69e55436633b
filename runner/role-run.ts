import { setMaxListeners } from "node:events";
import { availableParallelism } from "node:os";
import type { Dut } from "../core/dut.ts";
import type { Link } from "../core/link.ts";
import {
  type AttemptRecord,
  INTERRUPTED,
  type Outcome,
  type Result,
  type RoleRecord,
  SCHEMA,
} from "../core/record.ts";
import { AUTO_PROFILE, type Role, type Rule, ruleInProfile, settingsOf } from "../core/suite.ts";
import { seconds } from "../core/text.ts";
import type { Guard } from "../core/wire.ts";
import { type Attempt, attempt } from "./attempt.ts";
import { exclusion, isInShard, type Plan } from "./plan.ts";
import type { Slots } from "./slots.ts";

const MOST_JOBS = 64;
/** Programs that spin still answer in time when this many share a core. */
const SPINNERS_PER_CORE = 8;

export interface RunContext {
  plan: Plan;
  /** Shared by the run's roles. */
  slots: Slots;
  signal: AbortSignal;
  /** The role before this one in the run. */
  earlier?: RoleRun;
}

const isBroken = ({ verdict }: Outcome) => verdict === "fail" || verdict === "warn";

export function unattempted({ id, level, says, source }: Rule, outcome: Outcome): Result {
  return { id, level, says, source, ...outcome, attempts: 0, durationMs: 0, history: [] };
}

/** Judges one DUT in one role: the clean exchange first, then each rule when it is asked for. */
export class RoleRun {
  profile: string;
  private dialect: object | undefined;
  private cpuDemand = 0;
  /** Why no further rule can be tried on a DUT that stays up. */
  private stuck: string | undefined;
  private readonly storage: { isReadable: boolean };
  private readonly results = new Map<string, Promise<Result>>();
  private readonly guards = new WeakMap<Link, Guard>();

  constructor(
    readonly role: Role,
    private readonly dut: Dut,
    private readonly context: RunContext,
  ) {
    const { profile, suite } = context.plan;
    this.profile = profile === AUTO_PROFILE ? suite.defaultProfile : profile;
    this.storage = { isReadable: dut.traits.toldWhereToStore };
  }

  get record(): RoleRecord {
    return { role: this.role.name, ...this.dut.record, dialect: this.dialect && { ...this.dialect } };
  }

  /** The profile that the DUT's dialect fits best. */
  get fittingProfile(): string | undefined {
    return this.dialect && this.context.plan.suite.profileOf?.(this.dialect);
  }

  async judge(rule: Rule): Promise<Result> {
    const { plan } = this.context;
    const left = exclusion(rule, plan);
    if (rule === this.clean || (!left && isInShard(rule, plan))) return this.decided(rule);
    return unattempted(this.inProfile(rule) ?? rule, {
      verdict: "skip",
      message: left ?? "Left to another shard.",
      leftOut: left ? "selection" : "shard",
    });
  }

  /** Waits for all that was begun, also for rules that ran only because another builds on them. */
  async settle(): Promise<void> {
    await Promise.all(this.results.values());
  }

  private get clean(): Rule {
    const [clean] = this.role.rules;
    if (!clean) throw new RangeError(`role ${this.role.name} has no rules`);
    return clean;
  }

  private inProfile(rule: Rule): Rule | undefined {
    return ruleInProfile(this.context.plan.suite, this.profile, rule);
  }

  private decided(rule: Rule): Promise<Result> {
    const result =
      this.results.get(rule.id) ?? (rule === this.clean ? this.judgeClean() : this.judgeOther(rule));
    this.results.set(rule.id, result);
    return result;
  }

  private async judgeClean(): Promise<Result> {
    const { earlier, plan } = this.context;
    if (earlier && !earlier.dut.traits.fresh) {
      // Two roles may be on one port, which cannot be opened twice.
      await Promise.all(earlier.role.rules.map((rule) => earlier.judge(rule)));
      await earlier.dut.close();
    } else if (earlier && this.role.learnsFromEarlierRoles) await earlier.decided(earlier.clean);
    const rule = this.inProfile(this.clean) ?? this.clean;
    const dialects = this.role.dialects(this.settings(), earlier?.dialect);
    const [likeliest = {}, ...others] = dialects;
    const first = await this.inTurn(rule, () => this.attempt(rule, likeliest));
    const attempts = [first];
    if (!first.established && !this.context.signal.aborted) {
      const again = first.doubtful || first.stalledMs ? [likeliest] : [];
      const isDutsDoing = first.outcome.verdict !== "error";
      attempts.push(...(await this.search(rule, isDutsDoing ? [...others, ...again] : again, first)));
    }
    const working = attempts.find(({ established }) => established);
    const repeat = attempts.length > 1 && (first.doubtful || first.stalledMs) ? attempts.at(-1) : undefined;
    this.dialect = working?.dialect;
    this.cpuDemand = (working ?? first).cpuDemand;
    if (plan.profile === AUTO_PROFILE) this.profile = this.fittingProfile ?? this.profile;
    const result = this.result(rule, attempts, working ?? repeat ?? first);
    // Trying another dialect is no second attempt at the same thing.
    const foundOtherDialect = working && attempts.indexOf(working) <= others.length;
    return { ...result, attempts: foundOtherDialect ? 1 : Math.min(attempts.length, repeat ? 2 : 1) };
  }

  /** Tries dialects, side by side where the DUT allows, and stops at the first in order that works. */
  private async search(rule: Rule, dialects: readonly object[], previous: Attempt): Promise<Attempt[]> {
    const found = new AbortController();
    setMaxListeners(0, found.signal);
    const abort = () => found.abort();
    this.context.signal.addEventListener("abort", abort);
    const tried = (dialect: object) =>
      this.inTurn(rule, () => this.attempt(rule, dialect, previous, found.signal), previous);
    const running = this.dut.traits.fresh ? dialects.map(tried) : [];
    const attempts: Attempt[] = [];
    for (const [index, dialect] of dialects.entries()) {
      const next = await (running[index] ?? tried(dialect));
      attempts.push(next);
      if (next.established || found.signal.aborted) break;
    }
    abort();
    await Promise.all(running);
    this.context.signal.removeEventListener("abort", abort);
    return attempts;
  }

  private async judgeOther(declared: Rule): Promise<Result> {
    const clean = await this.decided(this.clean);
    const rule = this.inProfile(declared);
    if (!rule)
      return unattempted(declared, { verdict: "skip", message: `Not a rule of profile ${this.profile}.` });
    if (this.context.signal.aborted) return unattempted(rule, INTERRUPTED);
    if (!this.dialect) {
      const message = `Not tried: it builds on ${clean.id}, which ended in ${clean.verdict}.`;
      const verdict = clean.verdict === "skip" ? "skip" : "inconclusive";
      return unattempted(rule, { verdict, message, blockedBy: isBroken(clean) ? clean.id : clean.blockedBy });
    }
    const result = await (this.dut.traits.fresh
      ? this.onFreshDuts(rule, this.dialect)
      : this.onSameDut(rule, this.dialect));
    const isUnsettled = isBroken(result) || result.verdict === "inconclusive";
    const foundation = isUnsettled && result.attempts > 0 && (await this.brokenFoundation(rule));
    if (!foundation) return result;
    const message = `Not decidable: it builds on ${foundation}, which the DUT breaks.`;
    return {
      ...result,
      verdict: "inconclusive",
      message,
      blockedBy: foundation,
      expected: undefined,
      observed: undefined,
      cause: undefined,
    };
  }

  private async onFreshDuts(rule: Rule, dialect: object): Promise<Result> {
    const first = await this.inTurn(rule, () => this.attempt(rule, dialect));
    if (!this.needsConfirming(first)) return this.result(rule, [first], first);
    const second = await this.inTurn(rule, () => this.attempt(rule, dialect, first), first);
    return this.result(rule, [first, second], second);
  }

  /** Both attempts share one turn, so that a DUT which is stuck is known to be before the next rule. */
  private onSameDut(rule: Rule, dialect: object): Promise<Result> {
    return this.inTurn(rule, async () => {
      if (this.stuck) return unattempted(rule, { verdict: "inconclusive", message: this.stuck });
      const first = await this.attempt(rule, dialect);
      if (!this.needsConfirming(first)) return this.result(rule, [first], first);
      const second = await this.attempt(rule, dialect, first);
      if (!second.notReady) return this.result(rule, [first, second], second);
      // A rule's own set-up may fail on a DUT that is well; only the clean exchange can tell.
      if ((await this.attempt(this.clean, dialect, second)).established)
        return this.result(rule, [first, second], second);
      this.stuck = `Not tried: the DUT was no longer ready at ${rule.id}. Give the target a reset step.`;
      if (second.outcome.verdict === "error") this.stuck = `Not tried: the bench broke at ${rule.id}.`;
      if (!first.notReady) return this.result(rule, [first, second], first);
      const result = this.result(rule, [first, second], second);
      return isBroken(result)
        ? { ...result, verdict: "inconclusive", message: "The DUT was no longer ready." }
        : result;
    });
  }

  private needsConfirming({ outcome, doubtful, stalledMs }: Attempt): boolean {
    return (
      !this.context.signal.aborted && (doubtful || (stalledMs !== undefined && outcome.verdict !== "pass"))
    );
  }

  /** The id of a rule that this one builds on and that the DUT breaks. A filter does not hide one. */
  private async brokenFoundation({ needs = [] }: Rule): Promise<string | undefined> {
    const { plan } = this.context;
    for (const name of needs) {
      const needed = this.role.rules.find(({ id }) => id === `${plan.suite.name}.${this.role.name}.${name}`);
      if (!needed) throw new RangeError(`role ${this.role.name} has no rule named ${name}`);
      if (exclusion(needed, { ...plan, only: [], skip: [] })) continue;
      if (isBroken(await this.decided(needed))) return needed.id;
    }
    return undefined;
  }

  private inTurn<T>(rule: Rule, job: () => Promise<T>, previous?: Attempt): Promise<T> {
    const { plan, slots } = this.context;
    const { fresh, mostAtOnce = MOST_JOBS } = this.dut.traits;
    const cores = availableParallelism();
    const affordable = Math.min(
      MOST_JOBS,
      (cores * SPINNERS_PER_CORE) / Math.min(1, this.cpuDemand) / plan.clock.speed,
    );
    const jobs = Math.max(
      1,
      Math.min(plan.jobs ?? Math.max(cores, affordable), mostAtOnce, previous?.stalledMs ? cores : Infinity),
    );
    // Long rules start first where they run side by side; on one board, the quick verdicts come first.
    const priority = previous ? 0 : Boolean(rule.slow) === fresh ? 1 : 2;
    return slots.run(1 / jobs, priority, job);
  }

  private settings(): object {
    return settingsOf(this.context.plan.suite, this.profile, this.context.plan.set);
  }

  private attempt(
    rule: Rule,
    dialect: object,
    previous?: Attempt,
    signal = this.context.signal,
  ): Promise<Attempt> {
    const { seed, allowWrites, clock } = this.context.plan;
    const settings = this.settings();
    const guardFor = (link: Link, name?: string) => {
      const guard = this.guards.get(link) ?? this.role.guard?.(settings, allowWrites, name);
      if (guard) this.guards.set(link, guard);
      return guard;
    };
    const { dut, profile, storage } = this;
    const afterTrouble = previous?.notReady ?? false;
    return attempt({
      rule,
      dut,
      profile,
      settings,
      dialect,
      seed,
      allowWrites,
      clock,
      signal,
      storage,
      guardFor,
      afterTrouble,
    });
  }

  private result(rule: Rule, attempts: readonly Attempt[], deciding: Attempt): Result {
    const history = attempts.map(
      ({ outcome, durationMs, stalledMs, events, output }, index): AttemptRecord => {
        const transcript = this.context.plan.keep({
          schema: SCHEMA,
          id: rule.id,
          attempt: index + 1,
          events,
          output,
        });
        return { ...outcome, durationMs, stalledMs, transcript };
      },
    );
    let { outcome } = deciding;
    // Wrong bytes that came twice are proof even on a busy host; silence on one is not.
    if (isBroken(outcome) && deciding.doubtful && attempts.every(({ stalledMs }) => stalledMs)) {
      const message = `Not decidable: the host stalled for ${seconds(deciding.stalledMs ?? 0)}. Try --jobs 1. ${outcome.message}`;
      outcome = { verdict: "inconclusive", message };
    }
    return {
      ...unattempted(rule, outcome),
      attempts: attempts.length,
      durationMs: attempts.reduce((sum, { durationMs }) => sum + durationMs, 0),
      history,
      transcript: history[attempts.indexOf(deciding)]?.transcript,
    };
  }
}
