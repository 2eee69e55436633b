import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { closeSync } from "node:fs";
import { Socket } from "node:net";
import { setPriority } from "node:os";
import type { Readable, Writable } from "node:stream";
import { realClock, within } from "../core/clock.ts";
import type { Epilogue, Exit } from "../core/dut.ts";
import { BenchError } from "../core/verdict.ts";
import { atLatestOnExit } from "./leftovers.ts";
import { libc, O_CLOEXEC } from "./libc.ts";
import { type Limits, limitWords, watchLimits } from "./limits.ts";
import { FAMILY_VARIABLE, Family, type Load, type Member, signalQuietly } from "./process-family.ts";
import { turnToStart } from "./start-gate.ts";

export interface Launch {
  argv: readonly string[];
  cwd: string;
  env?: Readonly<Record<string, string>>;
  /** Its stdout is a link, so it is not logged. */
  stdoutIsLink?: boolean;
  /** It is killed if it, or what it puts into `folder`, goes past them. */
  limits?: Limits & { folder: string };
}

const KEPT_OUTPUT_BYTES = 16 * 1024;
const FLOOD_OUTPUT_BYTES = 8 * 1024 * 1024;
const HANG_UP_GRACE_MS = 150;
const INTERRUPT_GRACE_MS = 500;
const MOST_GRACES = 12;
/** Programs give way to us, so that spinning ones cannot delay our timers; more would starve them on a busy host. */
const NICENESS = 5;
const LOAD_SAMPLE_MS = 400;

/** Real pipes: Node's own are sockets, on which opening /dev/stdin or /dev/stdout fails. */
function realPipes(): { theirs: number[]; stdin: Writable; stdout: Readable; stderr: Readable } {
  const pipe = () => {
    const ends = new Int32Array(2);
    libc().pipe2(Buffer.from(ends.buffer), O_CLOEXEC);
    return { read: ends[0] ?? -1, write: ends[1] ?? -1 };
  };
  const [input, output, errors] = [pipe(), pipe(), pipe()];
  return {
    theirs: [input.read, output.write, errors.write],
    stdin: new Socket({ fd: input.write, readable: false }),
    stdout: new Socket({ fd: output.read, writable: false }),
    stderr: new Socket({ fd: errors.read, writable: false }),
  };
}

/** A started program and all that it starts in turn. */
export class Child {
  readonly stdin: Writable;
  readonly stdout: Readable;
  /** Settles when it ends, by itself or not. */
  readonly exit: Promise<Exit>;
  /** The limit that it went past, if any. */
  exceeded: string | undefined;
  private readonly stderr: Readable;
  private readonly endWatch: (() => void) | undefined;
  private readonly process: ChildProcess;
  private readonly family: Family | undefined;
  private readonly began = realClock.now();
  private readonly killAll = atLatestOnExit(() => this.family?.kill());
  private kept = Buffer.alloc(0);
  private outputBytes = 0;
  private wasBusy = false;
  private sample: Load & { afterMs: number } = { runningMs: 0, waitingMs: 0, turns: 0, afterMs: 1 };
  private stopping: Promise<Epilogue> | undefined;

  static async start(launch: Launch): Promise<Child> {
    await turnToStart();
    const child = new Child(launch);
    await new Promise((resolve, reject) => {
      child.process.once("spawn", resolve).on("error", (error) => {
        child.release();
        const hint = error.message.includes("ENOENT") ? " Is the interpreter on its #! line installed?" : "";
        reject(new BenchError(`Cannot start ${launch.argv[0]}: ${error.message}.${hint}`));
      });
    });
    return child;
  }

  private constructor({ argv, cwd, env, stdoutIsLink, limits }: Launch) {
    const [program = "", ...words] = limits ? [...limitWords(limits), ...argv] : argv;
    const pipes = process.platform === "linux" ? realPipes() : undefined;
    const mark = randomUUID();
    this.process = spawn(program, words, {
      cwd,
      env: { ...process.env, PWD: cwd, ...env, [FAMILY_VARIABLE]: mark },
      stdio: pipes?.theirs ?? "pipe",
      detached: process.platform !== "win32",
    });
    this.family = this.process.pid ? new Family(this.process.pid, mark) : undefined;
    for (const descriptor of pipes?.theirs ?? []) closeSync(descriptor);
    const { stdin, stdout, stderr } = pipes ?? this.process;
    if (!stdin || !stdout || !stderr) throw new BenchError(`Cannot make pipes for ${program}.`);
    this.stdin = stdin.on("error", () => {});
    this.stdout = stdout;
    this.stderr = stderr;
    for (const stream of stdoutIsLink ? [stderr] : [stdout, stderr]) this.log(stream);
    this.exit = new Promise((resolve) => {
      this.process.once("exit", (code, signal) => {
        const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
        resolve({ code, description: `the program ${how}` });
      });
    });
    this.lowerPriority();
    this.endWatch =
      limits &&
      watchLimits(
        limits,
        limits.folder,
        (lagMs) => this.family?.members(lagMs) ?? [],
        (limit) => {
          this.exceeded = limit;
          this.killAll();
        },
      );
  }

  /** The end of what it printed. */
  get output(): string {
    return this.kept.toString();
  }

  /** Samples its use of the processor while it is still there to be asked. */
  watchLoad(): void {
    void within(realClock, LOAD_SAMPLE_MS, this.exit).then((exit) => exit ?? this.sampleLoad());
  }

  /** Ends it gently enough for buffered output to be written, then for good. Its links must be closed. */
  stop(): Promise<Epilogue> {
    this.stopping ??= this.endFamily();
    return this.stopping;
  }

  sampleLoad(): void {
    const load = this.family?.load();
    this.wasBusy = this.members().some(({ isBusy }) => isBusy);
    if (load?.turns) this.sample = { ...load, afterMs: realClock.now() - this.began };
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
    if (!this.stderr.closed)
      await within(realClock, 100, new Promise((done) => this.stderr.once("close", done)));
    this.release();
    if (this.exceeded) notes.push(`The program went past its limit of ${this.exceeded}, and was ended.`);
    if (this.outputBytes > FLOOD_OUTPUT_BYTES)
      notes.push("The program flooded its stdout or stderr; only the end was kept.");
    const { runningMs, waitingMs, turns, afterMs } = this.sample;
    // The waits of processes that have ended, such as a launcher's, can no longer be seen.
    const isHeldUp = waitingMs > lifeMs / 2 || (this.wasBusy && waitingMs > 2 * runningMs);
    return {
      output: this.output || undefined,
      notes,
      cpuDemand: runningMs / Math.max(1, runningMs, afterMs - waitingMs),
      starvedMs: waitingMs / Math.max(1, turns),
      heldUpMs: isHeldUp ? Math.max(lifeMs / 2, Math.min(lifeMs, waitingMs)) : undefined,
    };
  }

  /** On a busy host, a program may need several graces to get the processor time of one and flush its files. */
  private async exitsAfterInterrupt(): Promise<boolean> {
    const before = this.family?.load().runningMs ?? 0;
    for (let graces = 0; graces < MOST_GRACES; graces++) {
      if (await within(realClock, INTERRUPT_GRACE_MS, this.exit)) return true;
      const hasHadItsTime = (this.family?.load().runningMs ?? 0) - before >= INTERRUPT_GRACE_MS / 2;
      if (hasHadItsTime || !this.members().some(({ isBusy }) => isBusy)) break;
    }
    return false;
  }

  private log(stream: Readable): void {
    stream.on("error", () => {});
    stream.on("data", (bytes: Buffer) => {
      this.outputBytes += bytes.length;
      this.kept = Buffer.concat([this.kept, bytes.subarray(-KEPT_OUTPUT_BYTES)]).subarray(-KEPT_OUTPUT_BYTES);
      if (this.outputBytes <= FLOOD_OUTPUT_BYTES) return;
      // Reading a flood at full speed would take the processor from the other rules.
      stream.pause();
      setTimeout(() => stream.resume(), 5);
    });
  }

  private lowerPriority(): void {
    this.family?.setSessionNiceness(NICENESS);
    try {
      if (this.process.pid) setPriority(this.process.pid, NICENESS);
    } catch {
      // It has exited already, or we run at a lower priority still.
    }
  }

  /** Bubblewrap is left out: a signal to it would kill the program inside before that has written its output. */
  members(): Member[] {
    return this.family?.members().filter(({ name }) => name !== "bwrap") ?? [];
  }

  private interrupt(): void {
    const members = this.members();
    for (const { pid } of members) signalQuietly(pid, "SIGINT");
    if (members.length === 0) this.process.kill("SIGINT");
  }

  private release(): void {
    this.killAll();
    this.endWatch?.();
    for (const stream of [this.stdin, this.stdout, this.stderr]) stream.destroy();
  }
}
