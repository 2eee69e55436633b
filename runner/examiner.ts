import { type Clock, realClock, systemClock } from "../core/clock.ts";
import type { Dut } from "../core/dut.ts";
import type { Link } from "../core/link.ts";
import { type Role, type Rule, settingsOf } from "../core/suite.ts";
import type { Guard } from "../core/wire.ts";
import { type Attempt, type AttemptPlan, attempt } from "./attempt.ts";
import { type Examination, isBroken, nextSpeed } from "./confirmation.ts";
import { searchDialects } from "./dialect-search.ts";
import type { Plan } from "./plan.ts";
import type { InTurn } from "./turns.ts";
import { clockFor } from "./warp.ts";

export interface RunContext {
  plan: Plan;
  /** Shared by the run's roles. */
  inTurn: InTurn;
  signal: AbortSignal;
}

interface Circumstances {
  previous?: Attempt;
  clock?: Clock;
  signal?: AbortSignal;
}

/** Decides when, how often and at what speed each rule is tried on one DUT. */
export class Examiner {
  /** Why no further rule can be tried on a DUT that stays up. */
  stuck: string | undefined;
  clock: Clock;
  /** Why it runs in real time though asked not to. */
  warpNote: string | undefined;
  private cpuDemand = 0;
  private readonly storage: { isReadable: boolean };
  private readonly parting: AttemptPlan["parting"] = {};
  private readonly guards = new WeakMap<Link, Guard>();

  constructor(
    private readonly role: Role,
    private readonly dut: Dut,
    private readonly context: RunContext,
    public profile: string,
  ) {
    this.clock = context.plan.clock;
    this.storage = { isReadable: dut.traits.toldWhereToStore };
  }

  get settings(): object {
    return settingsOf(this.context.plan.suite, this.profile, this.context.plan.set);
  }

  /** Runs the clean exchange in each dialect until one works. */
  async findDialect(rule: Rule, dialects: readonly object[]): Promise<Examination> {
    if (this.clock.speed !== 1) {
      const checked = await this.inTurn(rule, () => clockFor(this.dut, this.clock, this.context.signal));
      this.clock = checked.clock;
      this.warpNote = checked.note;
    }
    let found = await this.search(rule, dialects, this.clock);
    if (this.clock.speed !== 1 && nextSpeed([found.deciding]) && !this.context.signal.aborted) {
      const warped = found;
      found = await this.search(rule, dialects, realClock);
      found.attempts.unshift(...warped.attempts);
      if (found.deciding.established && !warped.deciding.established) {
        this.clock = realClock;
        this.warpNote = "Ran in real time despite --warp: only then did the clean exchange work.";
      }
    }
    this.cpuDemand = found.deciding.cpuDemand;
    return found;
  }

  /** Undefined if the DUT is stuck. */
  examine(rule: Rule, dialect: object): Promise<Examination | undefined> {
    if (!this.dut.traits.fresh) return this.inTurn(rule, () => this.onSameDut(rule, dialect));
    return this.confirmed((circumstances) => this.attemptInTurn(rule, dialect, circumstances));
  }

  private async confirmed(tryOnce: (circumstances: Circumstances) => Promise<Attempt>): Promise<Examination> {
    const attempts: Attempt[] = [];
    for (let clock = this.clock; ; ) {
      const deciding = await tryOnce({ clock, previous: attempts.at(-1) });
      attempts.push(deciding);
      const speed = this.context.signal.aborted ? undefined : nextSpeed(attempts);
      if (!speed)
        return { attempts, deciding, tries: attempts.filter((each) => each.speed === deciding.speed).length };
      if (speed !== clock.speed) clock = systemClock(speed);
    }
  }

  /** All attempts share one turn, so that a DUT which is stuck is known to be before the next rule. */
  private async onSameDut(rule: Rule, dialect: object): Promise<Examination | undefined> {
    if (this.stuck) return undefined;
    const examination = await this.confirmed((circumstances) => this.attempt(rule, dialect, circumstances));
    const [first, second] = examination.attempts;
    const [clean = rule] = this.role.rules;
    // A rule's own set-up may fail on a DUT that is well; only the clean exchange can tell.
    if (!first || !second?.notReady || (await this.attempt(clean, dialect, { previous: second })).established)
      return examination;
    this.stuck =
      second.outcome.verdict === "error"
        ? `Not tried: the bench broke at ${rule.id}.`
        : `Not tried: the DUT was no longer ready at ${rule.id}. Give the target a reset step.`;
    if (!first.notReady && second.outcome.verdict !== "error") return { ...examination, deciding: first };
    if (isBroken(second.outcome))
      second.outcome = { verdict: "inconclusive", message: "The DUT was no longer ready." };
    return examination;
  }

  private search(rule: Rule, dialects: readonly object[], clock: Clock): Promise<Examination> {
    return searchDialects({
      dialects,
      dialectsAfter: (failed) => this.role.dialectsAfter?.(failed, this.settings) ?? [],
      isSideBySide: this.dut.traits.fresh,
      signal: this.context.signal,
      attempt: (dialect, signal, previous) => this.attemptInTurn(rule, dialect, { clock, signal, previous }),
    });
  }

  private attemptInTurn(rule: Rule, dialect: object, circumstances: Circumstances): Promise<Attempt> {
    return this.inTurn(rule, () => this.attempt(rule, dialect, circumstances), circumstances);
  }

  private inTurn<T>(
    rule: Rule,
    job: () => Promise<T>,
    { previous, clock = this.clock }: Circumstances = {},
  ): Promise<T> {
    const { dut, role, cpuDemand } = this;
    const turn = {
      rule,
      isClean: rule === role.rules[0],
      dut: dut.traits,
      speed: clock.speed,
      cpuDemand,
      previous,
    };
    return this.context.inTurn(turn, job);
  }

  /** Sends what the rules left for the end of the run. */
  async part(): Promise<void> {
    const { steps } = this.parting;
    this.parting.steps = undefined;
    await steps?.();
  }

  private attempt(rule: Rule, dialect: object, circumstances: Circumstances): Promise<Attempt> {
    const { previous, clock = this.clock, signal = this.context.signal } = circumstances;
    const { dut, profile, storage, parting, settings } = this;
    const { seed, allowWrites } = this.context.plan;
    const guardFor = (link: Link, name?: string) => {
      const guard = this.guards.get(link) ?? this.role.guard?.(settings, allowWrites, name);
      if (guard) this.guards.set(link, guard);
      return guard;
    };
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
      parting,
      guardFor,
      afterTrouble: previous?.notReady ?? false,
      needsCore: previous?.wasCrowded,
    });
  }
}
