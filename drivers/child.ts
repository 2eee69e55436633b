import { randomUUID } from "node:crypto";
import { availableParallelism } from "node:os";
import type { Readable, Writable } from "node:stream";
import { realClock, within } from "../core/clock.ts";
import type { Epilogue, Exit } from "../core/dut.ts";
import { atLatestOnExit } from "./leftovers.ts";
import { type Limits, limitWords, watchLimits } from "./limits.ts";
import { OutputLog } from "./output-log.ts";
import { type Ending, signalName } from "./posix-spawn.ts";
import {
  FAMILY_VARIABLE,
  Family,
  type Load,
  loadOf,
  type Member,
  programsRunning,
  signalQuietly,
} from "./process-family.ts";
import { type Spawned, spawnProgram } from "./spawn.ts";

export interface Launch {
  argv: readonly string[];
  cwd: string;
  /** Its stdout is a link, so it is not logged. */
  stdoutIsLink?: boolean;
  /** `argv` starts a wrapper, which reports a signal that ended the program as 128 more than its number. */
  isWrapped?: boolean;
  /** It keeps our own priority. */
  needsCore?: boolean;
  /** It is killed if it, or what it puts into `folder`, goes past them. */
  limits?: Limits & { folder: string };
}

const HANG_UP_GRACE_MS = 150;
const INTERRUPT_GRACE_MS = 500;
const MOST_GRACES = 12;
/** Programs give way to us, so that they cannot delay our timers; more would starve them on a busy host. */
const NICENESS = 5;
/** A crowd of spinners would outweigh us all the same, so each of them gives way further. */
const NICENESS_IN_CROWD = 14;
const CROWD_PER_CORE = 4;
const FIRST_SAMPLE_MS = 400;
const LATER_SAMPLE_MS = 1000;

type Sample = Load & { afterMs: number };
const UNSAMPLED: Sample = { runningMs: 0, waitingMs: 0, turns: 0, afterMs: 0 };

/** The share of a core that it would have taken between two samples, had it never waited for one. */
function demand(now: Sample, before = UNSAMPLED): number {
  const since = (key: keyof Sample) => Math.max(0, now[key] - before[key]);
  return since("runningMs") / Math.max(1, since("runningMs"), since("afterMs") - since("waitingMs"));
}

function exitOf({ code, signal }: Ending, isWrapped = false): Exit {
  const fatal = signal ?? (isWrapped && code !== null && signalName(code - 128));
  return fatal
    ? { code: null, description: `the program was ended by ${fatal}` }
    : { code, description: `the program exited with code ${code}` };
}

/** A started program and all that it starts in turn. */
export class Child {
  readonly stdin: Writable;
  readonly stdout: Readable;
  /** Settles when it ends, by itself or not. */
  readonly exit: Promise<Exit>;
  /** The limit that it went past, if any. */
  exceeded: string | undefined;
  private readonly log: OutputLog;
  private readonly endWatch: (() => void) | undefined;
  private readonly family: Family;
  private readonly began = realClock.now();
  private readonly killAll = atLatestOnExit(() => this.family.kill());
  private wasBusy = false;
  private sample = UNSAMPLED;
  private stopping: Promise<Epilogue> | undefined;

  static async start(launch: Launch): Promise<Child> {
    const { argv, cwd, limits } = launch;
    const mark = randomUUID();
    const spawned = await spawnProgram({
      argv: limits ? [...limitWords(limits), ...argv] : argv,
      cwd,
      env: { ...process.env, PWD: cwd, [FAMILY_VARIABLE]: mark },
    });
    return new Child(spawned, mark, launch);
  }

  private constructor(
    private readonly spawned: Spawned,
    mark: string,
    private readonly launch: Launch,
  ) {
    const { stdoutIsLink, limits, isWrapped, needsCore } = launch;
    const { pid, stdin, stdout, stderr, ending } = spawned;
    this.family = new Family(pid, mark);
    if (!needsCore) this.family.setNiceness(NICENESS);
    this.stdin = stdin.on("error", () => {});
    this.stdout = stdout;
    this.log = new OutputLog(stdoutIsLink ? [stderr] : [stdout, stderr]);
    this.exit = ending.then((how) => exitOf(how, isWrapped));
    const exceed = (limit: string) => {
      this.exceeded = limit;
      this.killAll();
    };
    this.endWatch =
      limits && watchLimits(limits, limits.folder, (lagMs) => this.family.members(lagMs), exceed);
  }

  /** The end of what it printed. */
  get output(): string {
    return this.log.text;
  }

  /** Samples its use of the processor while it is still there to be asked. It may begin to spin at any time. */
  async watchLoad(): Promise<void> {
    for (let ms = FIRST_SAMPLE_MS; !(await within(realClock, ms, this.exit)); ms = LATER_SAMPLE_MS) {
      if (this.stopping) return;
      const before = this.sample;
      this.sampleLoad();
      const isInCrowd = programsRunning() > CROWD_PER_CORE * availableParallelism();
      if (this.wasBusy && demand(this.sample, before) > 0.5 && isInCrowd && !this.launch.needsCore)
        return this.family.setNiceness(NICENESS_IN_CROWD, this.members(FIRST_SAMPLE_MS));
    }
  }

  /** Ends it gently enough for buffered output to be written, then for good. Its links must be closed. */
  stop(): Promise<Epilogue> {
    this.stopping ??= this.endFamily();
    return this.stopping;
  }

  sampleLoad(): void {
    // What it started in the last third of its life has added little.
    const members = this.members((realClock.now() - this.began) / 3);
    const load = loadOf(members);
    this.wasBusy = members.some(({ isBusy }) => isBusy);
    if (load.turns) this.sample = { ...load, afterMs: realClock.now() - this.began };
  }

  private async endFamily(): Promise<Epilogue> {
    const notes: string[] = [];
    const lifeMs = realClock.now() - this.began;
    if (!(await within(realClock, HANG_UP_GRACE_MS, this.exit))) {
      this.interrupt();
      if (!(await this.exitsAfterInterrupt())) {
        notes.push("The program outlived its link and SIGINT, and was killed.");
      }
    } else {
      const orphans = this.members().length;
      if (orphans > 0) notes.push(`The program left children running; linkproof killed all ${orphans}.`);
    }
    this.killAll();
    await within(realClock, 2000, this.exit);
    const { stdin, stdout, stderr } = this.spawned;
    if (!stderr.closed) await within(realClock, 100, new Promise((done) => stderr.once("close", done)));
    this.endWatch?.();
    for (const stream of [stdin, stdout, stderr]) stream.destroy();
    if (this.exceeded) notes.push(`The program went past its limit of ${this.exceeded}, and was ended.`);
    if (this.log.isFlooded) notes.push("The program flooded its stdout or stderr; only the end was kept.");
    const { runningMs, waitingMs, turns } = this.sample;
    // The waits of processes that have ended, such as a launcher's, can no longer be seen.
    const isHeldUp = waitingMs > lifeMs / 2 || (this.wasBusy && waitingMs > 2 * runningMs);
    return {
      output: this.output || undefined,
      notes,
      cpuDemand: demand(this.sample),
      starvedMs: waitingMs / Math.max(1, turns),
      heldUpMs: isHeldUp ? Math.max(lifeMs / 2, Math.min(lifeMs, waitingMs)) : undefined,
    };
  }

  /** On a busy host, a program may need several graces to get the processor time of one and flush its files. */
  private async exitsAfterInterrupt(): Promise<boolean> {
    const before = loadOf(this.members()).runningMs;
    for (let graces = 0; graces < MOST_GRACES; graces++) {
      if (await within(realClock, INTERRUPT_GRACE_MS, this.exit)) return true;
      const members = this.members();
      const hasHadItsTime = loadOf(members).runningMs - before >= INTERRUPT_GRACE_MS / 2;
      if (hasHadItsTime || !members.some(({ isBusy }) => isBusy)) break;
    }
    return false;
  }

  /** Bubblewrap is left out: a signal to it would kill the program inside before that has written its output. */
  members(lagMs?: number): Member[] {
    return this.family.members(lagMs).filter(({ name }) => name !== "bwrap");
  }

  private interrupt(): void {
    const members = this.members();
    for (const { pid } of members) signalQuietly(pid, "SIGINT");
    if (members.length === 0) signalQuietly(this.spawned.pid, "SIGINT");
  }
}
