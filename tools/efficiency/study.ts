import { availableParallelism } from "node:os";
import { type Conditions, FACTORS, type Factor, type Point, type StudyRecord } from "../../core/study.ts";
import { type Suite, settingsOf } from "../../core/suite.ts";
import type { Study } from "../../core/transfer.ts";
import { UsageError } from "../../core/usage.ts";
import type { DutSpec } from "../../drivers/target.ts";
import { dutOf } from "../../runner/resolve.ts";
import { Slots } from "../../runner/slots.ts";
import { VERSION } from "../../runner/version.ts";
import { settled } from "../settled.ts";
import { transferOf } from "../transfer.ts";
import { type Experiment, isSimulated, type Part } from "./experiment.ts";
import { summarise } from "./formulas.ts";
import { measure } from "./measure.ts";

/** The first of each list is held while another factor varies. */
const DEFAULTS = {
  fer: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5],
  delay: [10, 0, 25, 50, 100, 200],
  baud: [38400, 4800, 9600, 19200, 57600, 115200],
};
/** Programs run in real time, so they get less to do. */
const EFFORT = { reference: { frames: 200, repeats: 5 }, programs: { frames: 30, repeats: 3 } };
const LARGEST_FILE = 8 * 1024 * 1024;

export interface StudyOptions extends Partial<Record<Factor, readonly number[]>> {
  profile?: string;
  set?: Readonly<Record<string, string>>;
  /** Their commands may hold {baud} and {size}. */
  programs?: Partial<Record<Part, DutSpec>>;
  sweep?: readonly Factor[];
  frames?: number;
  repeats?: number;
  seed?: number;
  jobs?: number;
}

/** The programs as DUTs, with {baud} and {size} filled in. */
function programsAt(conditions: Conditions, specs: StudyOptions["programs"] = {}): Experiment["programs"] {
  const duts = Object.entries(specs).map(([part, spec]) => {
    const exec = spec.exec
      ?.replaceAll("{baud}", `${conditions.baud}`)
      .replaceAll("{size}", `${conditions.size}`);
    const dut = dutOf({ ...spec, exec }, { base: process.cwd(), baud: conditions.baud });
    if (part === "sender" && !dut.traits.takesFiles)
      throw new UsageError("--sender: the command needs {in}, the file that it is to send.");
    return [part, dut];
  });
  return Object.fromEntries(duts);
}

/** A study, checked and ready to run. */
export class EfficiencyStudy {
  readonly record: StudyRecord;
  /** The transfers that are over. */
  done = 0;
  /** Each set of conditions once, though several sweeps pass through the base. The base is first. */
  private readonly points = new Map<string, { point: Point; setUp: Omit<Experiment, "repeat" | "signal"> }>();

  constructor(
    private readonly suite: Suite,
    private readonly options: StudyOptions,
  ) {
    const { profile = suite.defaultProfile, set = {}, programs = {}, seed = 1 } = options;
    const { frameSize, study } = transferOf(suite, settingsOf(suite, profile, set));
    if (!study)
      throw new UsageError(`there is no stop-and-wait study for profile ${profile} of ${suite.name}.`);
    const effort = isSimulated(programs) ? EFFORT.reference : EFFORT.programs;
    const { frames = effort.frames, repeats = effort.repeats } = options;
    const takesSize = programs.sender ? programs.sender.exec?.includes("{size}") : !programs.receiver;
    if (programs.sender && !takesSize && (options.size?.length ?? 0) > 1)
      throw new UsageError("--size: the sender's command needs {size}, where it is told its frame size.");
    const lists = { ...DEFAULTS, size: takesSize ? [frameSize, ...study.sizes] : [frameSize] };
    const valuesOf = (factor: Factor) => [...new Set(options[factor] ?? lists[factor])];
    const [fer = 0, delay = 0, baud = 0, size = 0] = FACTORS.map((factor) => valuesOf(factor)[0]);
    const base = { fer, delay, baud, size };
    const about = {
      linkproof: VERSION,
      startedAt: new Date().toISOString(),
      suite: suite.name,
      profile,
      set,
      seed,
    };
    const commands = { sender: programs.sender?.exec, receiver: programs.receiver?.exec };
    this.record = { ...about, ...commands, frames, repeats, base, sweeps: [] };
    this.pointAt(base, study);
    const varied = options.sweep ?? FACTORS.filter((factor) => valuesOf(factor).length > 1);
    for (const factor of varied.length > 0 ? varied : (["fer"] as const)) {
      const values = valuesOf(factor).sort((a, b) => a - b);
      this.record.sweeps.push({
        factor,
        points: values.map((value) => this.pointAt({ ...base, [factor]: value }, study)),
      });
    }
  }

  get transfers(): number {
    return this.points.size * this.record.repeats;
  }

  /** Fills the record in, and gives the reason if not even the first transfer works. After Ctrl-C it is partly filled. */
  async run(signal: AbortSignal): Promise<string | undefined> {
    const slots = new Slots();
    const atOnce = isSimulated(this.record) ? 1 : (this.options.jobs ?? availableParallelism());
    const jobs = [...this.points.values()].flatMap(({ point, setUp }) =>
      Array.from({ length: this.record.repeats }, (_, repeat) => async () => {
        signal.throwIfAborted();
        const run = await measure({ ...setUp, repeat, signal });
        point.runs.push(run);
        point.summary = summarise(point, setUp.study);
        this.done++;
        return run;
      }),
    );
    try {
      const first = await jobs[0]?.();
      if (typeof first === "string") return first;
      await settled(jobs.slice(1).map((job) => slots.run(1 / atOnce, 0, job)));
    } catch (error) {
      if (!signal.aborted || this.done === 0) throw error;
      this.record.interrupted = true;
    }
    return undefined;
  }

  private pointAt(conditions: Conditions, { sizeSetting }: Study): Point {
    const key = JSON.stringify(conditions);
    const known = this.points.get(key)?.point;
    if (known) return known;
    const { suite, options } = this;
    const { profile, set, frames, seed } = this.record;
    if (frames * conditions.size > LARGEST_FILE)
      throw new UsageError(
        `${frames} frames of ${conditions.size} bytes are over the limit of ${LARGEST_FILE / 2 ** 20} MiB a transfer.`,
      );
    // A program that sends chooses its own frames.
    const sized = options.programs?.sender ? {} : { [sizeSetting]: String(conditions.size) };
    const settings = settingsOf(suite, profile, { ...set, ...sized });
    const transfer = transferOf(suite, settings);
    const { study } = transfer;
    if (!study) throw new RangeError(`${suite.name} has a study at some frame sizes only`);
    const programs = programsAt(conditions, options.programs);
    const point = { conditions, runs: [] };
    const setUp = { suite, settings, transfer, study, conditions, frames, seed, programs };
    this.points.set(key, { point, setUp });
    return point;
  }
}
