import { setMaxListeners } from "node:events";
import { INTERRUPTED, type Result, type RunRecord, SCHEMA } from "../core/record.ts";
import { settingsByName } from "../core/settings.ts";
import { profileNamed, type Rule, settingsOf } from "../core/suite.ts";
import type { Plan } from "./plan.ts";
import { RoleRun, unattempted } from "./role-run.ts";
import { ownTurns } from "./turns.ts";
import { VERSION } from "./version.ts";

/** One run of a suite. Ask for its rules in any order, or all at once: it decides what runs when. */
export class Run {
  private readonly roles: RoleRun[] = [];
  private readonly finished = new Map<string, Result>();
  private readonly interruption = new AbortController();
  private readonly startedAt = new Date();

  /** Runs that are given the same `inTurn` share the host. */
  constructor(
    readonly plan: Plan,
    inTurn = ownTurns(plan.jobs),
  ) {
    const { signal } = this.interruption;
    setMaxListeners(0, signal);
    for (const role of plan.suite.roles) {
      const dut = plan.duts[role.name];
      if (dut) this.roles.push(new RoleRun(role, dut, { plan, inTurn, signal }, this.roles.at(-1)));
    }
  }

  get rules(): Rule[] {
    return this.roles.flatMap(({ role }) => role.rules);
  }

  async judge(rule: Rule): Promise<Result> {
    const owner = this.roles.find(({ role }) => role.rules.includes(rule));
    if (!owner) throw new RangeError(`${rule.id} is not a rule of this run`);
    const result = await owner.judge(rule);
    this.finished.set(rule.id, result);
    return result;
  }

  async judgeAll(): Promise<RunRecord> {
    try {
      await Promise.all(this.rules.map((rule) => this.judge(rule)));
    } finally {
      await this.close();
    }
    return this.record();
  }

  interrupt(): void {
    this.interruption.abort();
  }

  async close(): Promise<void> {
    for (const role of this.roles) await role.settle();
    for (const dut of Object.values(this.plan.duts)) await dut.close();
  }

  /** The record as it stands; `pending` is what it says of rules that have no result. */
  record(pending = INTERRUPTED): RunRecord {
    const { suite, seed, strict, command, set } = this.plan;
    const profile =
      (this.roles.find((role) => role.fittingProfile) ?? this.roles[0])?.profile ?? suite.defaultProfile;
    const settings: Record<string, unknown> = { ...settingsOf(suite, profile, set) };
    const shown = Object.entries(settingsByName(suite.settable)).flatMap(([name, { key, setting }]) =>
      settings[key] === undefined ? [] : [[name, setting.show(settings[key])]],
    );
    return {
      schema: SCHEMA,
      linkproof: VERSION,
      startedAt: this.startedAt.toISOString(),
      durationMs: Date.now() - this.startedAt.getTime(),
      suite: suite.name,
      profile,
      document: profileNamed(suite, profile).document,
      seed,
      settings: Object.fromEntries(shown),
      strict,
      command,
      interrupted: this.interruption.signal.aborted || undefined,
      shard: this.plan.shard,
      notes: [...new Set(this.roles.flatMap((role) => role.notes))],
      roles: this.roles.map((role) => role.record),
      results: this.rules.map((rule) => this.finished.get(rule.id) ?? unattempted(rule, pending)),
    };
  }
}
