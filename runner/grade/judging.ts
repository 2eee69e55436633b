import { stringify } from "yaml";
import { type Outcome, type RunRecord, SCHEMA, type TranscriptRecord } from "../../core/record.ts";
import { catalogue, type Rule, type Suite } from "../../core/suite.ts";
import { messageOf } from "../../core/text.ts";
import type { Limits } from "../../drivers/limits.ts";
import { temporaryFolder } from "../../drivers/workspace.ts";
import { type Judged, type SubmissionFolder, TARGET_NAME } from "../../reports/grades/class-folder.ts";
import { hasStalled, isUnjudged } from "../../reports/grades/score.ts";
import { exclusion } from "../plan.ts";
import { resolveTarget } from "../resolve.ts";
import { Run } from "../run.ts";
import type { InTurn } from "../turns.ts";
import { VERSION } from "../version.ts";
import { BUILD_LIMITS, build } from "./build.ts";
import { copyFiles, cutLinksOut, fingerprint, listFiles } from "./files.ts";
import type { Submission } from "./roster.ts";

const PROGRAM_LIMITS: Limits = { diskMiB: 64, files: 2000, memoryMiB: 512, processes: 64 };
/** About how many quick rules take as long as a slow one. */
const SLOW_WEIGHT = 10;
const UNBUILT: Outcome = {
  verdict: "inconclusive",
  message: "Not tried: it did not build.",
  blockedBy: "build",
};

export interface Bench {
  suite: Suite;
  /** The folder of the teacher's files. */
  provide?: string;
  signal: AbortSignal;
  /** Runs a build when there is room for it. */
  inBuildTurn<T>(build: () => Promise<T>): Promise<T>;
}

/** One submission on its way from a folder to a record. Whatever goes wrong stays in that record. */
export class Judging {
  /** What an earlier run, or this one, has stored. */
  judged: Judged | undefined;
  /** How far it has come, from 0 to 1. */
  progress = 0;

  constructor(
    readonly submission: Submission,
    private readonly folder: SubmissionFolder,
    private readonly bench: Bench,
  ) {}

  /** Whether the bench or a busy host kept something from being judged, so that another try may settle it. */
  get isWorthRetrying(): boolean {
    const record = this.judged?.record;
    return Boolean(
      record?.results.some(
        (result) => isUnjudged(record, result) && (result.verdict === "error" || hasStalled(result)),
      ),
    );
  }

  /** Takes up the stored result, if it is of these very files and this recipe. */
  async recall(): Promise<void> {
    try {
      const stored = this.folder.judged();
      if (stored.fingerprint === (await this.files()).fingerprint) this.judged = stored;
    } catch {
      // There is none that can be used, so the submission is judged afresh.
    }
  }

  /** Judges all rules, or those that the stored result left unjudged. An interrupted try stores nothing. */
  async judge(inTurn: InTurn): Promise<void> {
    const earlier = this.judged?.record.roles.every(({ dialect }) => dialect) ? this.judged : undefined;
    if (!earlier) {
      this.judged = undefined;
      this.folder.begin();
    }
    this.progress = 0;
    const judged = await this.buildAndRun(inTurn, earlier?.record);
    if (
      this.bench.signal.aborted ||
      (earlier && (judged.unbuilt || judged.fingerprint !== earlier.fingerprint))
    )
      return;
    // Students need no sandbox against their own work.
    const unconfined = (key: string, value: unknown) => (key === "sandbox" ? undefined : value);
    this.folder.write(TARGET_NAME, stringify(this.submission.recipe.target, unconfined));
    this.folder.finish(judged);
    this.judged = judged;
  }

  private async files() {
    const { path, recipe } = this.submission;
    const entries = listFiles([path, this.bench.provide ?? []].flat(), BUILD_LIMITS);
    // The DUTs' records hold the hashes of programs outside the submission, such as an interpreter.
    const programs = Object.values(this.plan("/nonexistent").duts).map(({ record }) => record);
    // A suite of the teacher's own changes while linkproof's version does not.
    const rules = catalogue(this.bench.suite).map((rule) => ({ ...rule, run: String(rule.run) }));
    return { entries, fingerprint: await fingerprint(entries, [VERSION, recipe, programs, rules]) };
  }

  private plan(base: string) {
    const surroundings = { base, visible: [base], limits: PROGRAM_LIMITS };
    const plan = resolveTarget(this.bench.suite, this.submission.recipe.target, surroundings);
    const keep = (transcript: TranscriptRecord) => this.folder.keep(transcript);
    return { ...plan, keep, command: ["run", "--target", TARGET_NAME] };
  }

  private async buildAndRun(inTurn: InTurn, earlier?: RunRecord): Promise<Judged> {
    const { signal, inBuildTurn } = this.bench;
    const copy = temporaryFolder();
    const untried = (outcome: Outcome) => new Run(this.plan(copy.path)).record(outcome);
    try {
      const { entries, fingerprint } = await this.files();
      const unbuilt = await inBuildTurn(async () => {
        signal.throwIfAborted();
        await copyFiles(entries, copy.path);
        return build(this.submission.recipe, copy.path, signal);
      });
      if (unbuilt) return { schema: SCHEMA, fingerprint, unbuilt, record: untried(UNBUILT) };
      cutLinksOut(copy.path);
      return { schema: SCHEMA, fingerprint, record: await this.run(copy.path, inTurn, earlier) };
    } catch (error) {
      const message = `Not tried: ${messageOf(error).replace(/\.$/, "")}.`;
      return { schema: SCHEMA, fingerprint: "", record: untried({ verdict: "error", message }) };
    } finally {
      await copy.remove();
    }
  }

  private async run(base: string, inTurn: InTurn, earlier?: RunRecord): Promise<RunRecord> {
    const plan = this.plan(base);
    const open = earlier?.results.filter((result) => isUnjudged(earlier, result)).map(({ id }) => id);
    const keep = (transcript: TranscriptRecord) =>
      !open || open.includes(transcript.id) ? plan.keep(transcript) : "";
    const run = new Run({ ...plan, only: open ?? plan.only, keep }, inTurn);
    const { signal } = this.bench;
    const interrupt = () => run.interrupt();
    signal.throwIfAborted();
    signal.addEventListener("abort", interrupt);
    const weight = (rule: Rule) => (exclusion(rule, run.plan) ? 0 : rule.slow ? SLOW_WEIGHT : 1);
    const whole = run.rules.reduce((sum, rule) => sum + weight(rule), 1);
    for (const rule of run.rules) {
      const step = () => {
        this.progress += weight(rule) / whole;
      };
      run.judge(rule).then(step, step);
    }
    const record = await run.judgeAll().finally(() => signal.removeEventListener("abort", interrupt));
    if (!earlier) return record;
    const settled = record.results.filter(({ id, attempts }) => open?.includes(id) && attempts > 0);
    return {
      ...earlier,
      results: earlier.results.map((old) => settled.find(({ id }) => id === old.id) ?? old),
    };
  }
}
