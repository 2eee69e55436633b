import { setMaxListeners } from "node:events";
import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { SCHEMA } from "../../core/record.ts";
import { dealtTo, parseShard } from "../../core/shard.ts";
import { roleOf, type Suite } from "../../core/suite.ts";
import { UsageError } from "../../core/usage.ts";
import { requireLinux } from "../../drivers/libc.ts";
import { requireBubblewrap } from "../../drivers/sandbox.ts";
import type { KeyPath } from "../../drivers/target-check.ts";
import { ClassFolder, type ClassRecord } from "../../reports/grades/class-folder.ts";
import { type Row, score } from "../../reports/grades/score.ts";
import { resolveTarget } from "../resolve.ts";
import { Slots } from "../slots.ts";
import { VERSION } from "../version.ts";
import { type ClassFile, type Recipe, recipeFor } from "./class-file.ts";
import { Judging } from "./judging.ts";
import { Pool } from "./pool.ts";
import { roster } from "./roster.ts";
import { markingScheme } from "./scheme.ts";

/** Enough that a few which wait on one long rule leave no slot idle. */
const MOST_IN_FLIGHT = 32;

type PlaceOf = (path: KeyPath) => string;

function checkedPlan(suite: Suite, { target, sandbox }: Recipe, placeOf: PlaceOf) {
  requireLinux("Grading");
  if (sandbox) requireBubblewrap("Grading without --no-sandbox", true);
  const specs = target.roles ? Object.values(target.roles) : [target];
  if (!specs.every(({ exec }) => exec))
    throw new UsageError("grading starts each submission, so each role needs exec.");
  return resolveTarget(suite, target, { placeOf });
}

/** Judges a class. All is checked when it is made; nothing runs before `run`. */
export class Grading {
  readonly folder: ClassFolder;
  readonly course: ClassRecord;
  private readonly pool: Pool;
  private readonly all: Judging[];
  private readonly interruption = new AbortController();
  private batch: { began: number; work: Judging[] } = { began: 0, work: [] };

  constructor(suite: Suite, file: ClassFile, paths: readonly string[], placeOf: PlaceOf) {
    const { provide, jobs, out = "linkproof-grades" } = file;
    for (const role of Object.keys(file.roles ?? {})) roleOf(suite, role);
    const plan = checkedPlan(suite, recipeFor(file), placeOf);
    if (provide && !statSync(provide, { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`${placeOf(["provide"])}: there is no folder ${provide}.`);
    const { submissions, notes } = roster(paths, file, out);
    for (const [name, own] of Object.entries(file.submissions ?? {})) {
      for (const role of Object.keys(own.roles ?? {})) roleOf(suite, role);
      // An override that is not in use may ask for what this machine lacks.
      if (submissions.some((each) => each.name.normalize() === name.normalize()))
        checkedPlan(suite, recipeFor(file, own), () => placeOf(["submissions", name]));
    }
    const shard = file.shard ? parseShard(file.shard) : undefined;
    this.folder = new ClassFolder(out);
    this.course = {
      schema: SCHEMA,
      linkproof: VERSION,
      startedAt: new Date().toISOString(),
      suite: suite.name,
      profile: plan.profile,
      seed: plan.seed,
      shard,
      rules: markingScheme(file, plan, placeOf),
      reveal: file.reveal ?? "never",
      decimalComma: file["decimal-comma"] ?? false,
      names: submissions.map(({ name }) => name),
      pending: [],
      notes,
    };
    const { signal } = this.interruption;
    setMaxListeners(0, signal);
    const builds = new Slots();
    const inBuildTurn = <T>(build: () => Promise<T>) =>
      builds.run(1 / Math.min(jobs ?? Infinity, availableParallelism()), 0, build);
    const bench = { suite, provide, signal, inBuildTurn };
    this.pool = new Pool(jobs);
    this.all = dealtTo(shard, submissions).map(
      (each) => new Judging(each, this.folder.submission(each.name), bench),
    );
  }

  get isInterrupted(): boolean {
    return this.interruption.signal.aborted;
  }

  /** How many have a result, of how many; a guess at the time left; and the names of those that lack one. */
  get progress(): { done: number; all: number; leftMs?: number; awaited: string[] } {
    const { began, work } = this.batch;
    const part = work.reduce((sum, { progress }) => sum + progress, 0) / work.length;
    return {
      done: this.all.filter(({ judged }) => judged).length,
      all: this.all.length,
      leftMs: part > 0.01 ? Math.max(0, ((Date.now() - began) * (1 - part)) / part) : undefined,
      awaited: work.filter(({ progress }) => progress < 1).map(({ submission }) => submission.name),
    };
  }

  interrupt(): void {
    this.interruption.abort();
  }

  /** Takes up the results of unchanged submissions, and returns how many of them need no more work. */
  async resume(): Promise<number> {
    for (const judging of this.all) await judging.recall();
    return this.all.filter(({ judged, isWorthRetrying }) => judged && !isWorthRetrying).length;
  }

  async run(onRow: (row: Row, isRetry: boolean) => void): Promise<void> {
    this.save();
    await this.judge(
      this.all.filter(({ judged }) => !judged),
      (row) => onRow(row, false),
    );
    // One submission's load may have cost another a verdict; by now that load is gone.
    await this.judge(
      this.all.filter(({ isWorthRetrying }) => isWorthRetrying),
      (row) => onRow(row, true),
    );
    this.save();
  }

  private async judge(work: Judging[], onRow: (row: Row) => void): Promise<void> {
    this.batch = { began: Date.now(), work };
    for (const judging of work) judging.progress = 0;
    const line = work.entries();
    const serve = async () => {
      for (const [place, judging] of line) {
        if (this.isInterrupted) return;
        await judging.judge(this.pool.turnsAt(place));
        judging.progress = 1;
        if (!this.isInterrupted) onRow(score(judging.submission.name, this.course.rules, judging.judged));
      }
    };
    const servers = Array.from({ length: MOST_IN_FLIGHT }, serve);
    // If results cannot be stored, there is no use in going on.
    await Promise.all(servers).catch(async (error: unknown) => {
      this.interrupt();
      await Promise.allSettled(servers);
      throw error;
    });
  }

  private save(): void {
    const pending = this.all.filter(({ judged }) => !judged).map(({ submission }) => submission.name);
    this.folder.saveClass({ ...this.course, pending });
  }
}
