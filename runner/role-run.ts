import type { Dut } from "../core/dut.ts";
import {
  type AttemptRecord,
  INTERRUPTED,
  type Outcome,
  type Result,
  type RoleRecord,
  SCHEMA,
} from "../core/record.ts";
import { AUTO_PROFILE, type Role, type Rule, ruleInProfile } from "../core/suite.ts";
import { type Examination, isBroken, outcomeOf } from "./confirmation.ts";
import { Examiner, type RunContext } from "./examiner.ts";
import { exclusion, isInShard } from "./plan.ts";

export function unattempted({ id, level, says, source }: Rule, outcome: Outcome): Result {
  return { id, level, says, source, ...outcome, attempts: 0, durationMs: 0, history: [] };
}

/** Judges one DUT in one role: the clean exchange first, then each rule when it is asked for. */
export class RoleRun {
  private dialect: object | undefined;
  private readonly examiner: Examiner;
  private readonly results = new Map<string, Promise<Result>>();

  constructor(
    readonly role: Role,
    private readonly dut: Dut,
    private readonly context: RunContext,
    /** The role before this one in the run. */
    private readonly earlier?: RoleRun,
  ) {
    const { profile, suite } = context.plan;
    this.examiner = new Examiner(
      role,
      dut,
      context,
      profile === AUTO_PROFILE ? suite.defaultProfile : profile,
    );
  }

  get profile(): string {
    return this.examiner.profile;
  }

  get record(): RoleRecord {
    const { speed } = this.examiner.clock;
    const dialect = this.dialect && { ...this.dialect };
    return { role: this.role.name, ...this.dut.record, dialect, warp: speed > 1 ? speed : undefined };
  }

  /** What the reader must know about the role as a whole. */
  get notes(): string[] {
    const { role, profile, fittingProfile } = this;
    const fit =
      this.context.plan.profile === AUTO_PROFILE
        ? `The ${role.name} was judged by profile ${profile}, which fits it best.`
        : fittingProfile !== profile &&
          `The ${role.name} speaks profile ${fittingProfile}, not ${profile}: try --profile ${fittingProfile}.`;
    return [fittingProfile && fit, this.examiner.warpNote].flatMap((note) => note || []);
  }

  /** The profile that the DUT's dialect fits best. */
  get fittingProfile(): string | undefined {
    return this.dialect && this.context.plan.suite.profileOf?.(this.dialect);
  }

  async judge(rule: Rule): Promise<Result> {
    const { plan } = this.context;
    const isClean = rule === this.clean;
    // No filter leaves out the clean exchange, but one that changes the device needs its flag like any rule.
    const left = exclusion(rule, isClean ? { ...plan, only: [], skip: [], quick: false } : plan);
    if (!left && (isClean || isInShard(rule, plan))) return this.decided(rule);
    return unattempted(this.inProfile(rule) ?? rule, {
      verdict: "skip",
      message: left ?? "Left to another shard.",
      leftOut: left ? "selection" : "shard",
    });
  }

  /** Waits for all that was begun, also for rules that ran only because another builds on them. */
  async settle(): Promise<void> {
    await Promise.all(this.results.values());
    await this.examiner.part();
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
    const { earlier, examiner } = this;
    if (earlier && !earlier.dut.traits.fresh) {
      // Two roles may be on one port, which cannot be opened twice.
      await Promise.all(earlier.role.rules.map((rule) => earlier.judge(rule)));
      await earlier.settle();
      await earlier.dut.close();
    } else if (earlier && this.role.learnsFromEarlierRoles) await earlier.decided(earlier.clean);
    const rule = this.inProfile(this.clean) ?? this.clean;
    const found = await examiner.findDialect(rule, this.role.dialects(examiner.settings, earlier?.dialect));
    if (found.deciding.established) this.dialect = found.deciding.dialect;
    if (this.context.plan.profile === AUTO_PROFILE) examiner.profile = this.fittingProfile ?? this.profile;
    return this.result(rule, found);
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
    const examination = await this.examiner.examine(rule, this.dialect);
    if (!examination)
      return unattempted(rule, { verdict: "inconclusive", message: this.examiner.stuck ?? "" });
    const result = this.result(rule, examination);
    const isUnsettled = isBroken(result) || result.verdict === "inconclusive";
    const foundation = isUnsettled && (await this.brokenFoundation(rule));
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

  /** The id of a rule that this one builds on and that the DUT breaks. --only does not hide one. */
  private async brokenFoundation({ needs = [] }: Rule): Promise<string | undefined> {
    const { plan } = this.context;
    for (const name of needs) {
      const needed = this.role.rules.find(({ id }) => id === `${plan.suite.name}.${this.role.name}.${name}`);
      if (!needed) throw new RangeError(`role ${this.role.name} has no rule named ${name}`);
      if (exclusion(needed, { ...plan, only: [] })) continue;
      if (isBroken(await this.decided(needed))) return needed.id;
    }
    return undefined;
  }

  private result(rule: Rule, examination: Examination): Result {
    const { attempts, deciding, tries } = examination;
    const history = attempts.map(
      ({ outcome, durationMs, stalledMs, events, output, speed }, index): AttemptRecord => {
        const transcript = this.context.plan.keep({
          schema: SCHEMA,
          id: rule.id,
          attempt: index + 1,
          events,
          output,
        });
        return { ...outcome, durationMs, stalledMs, warp: speed > 1 ? speed : undefined, transcript };
      },
    );
    return {
      ...unattempted(rule, outcomeOf(examination)),
      attempts: tries,
      durationMs: attempts.reduce((sum, { durationMs }) => sum + durationMs, 0),
      history,
      transcript: history[attempts.indexOf(deciding)]?.transcript,
    };
  }
}
