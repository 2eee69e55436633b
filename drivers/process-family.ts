import { closeSync, openSync, readdirSync, readSync, writeFileSync } from "node:fs";
import { setPriority } from "node:os";

export const FAMILY_VARIABLE = "LINKPROOF_FAMILY";

export interface Member {
  pid: number;
  name: string;
  /** It computes or waits for the disk, rather than for input or a timer. */
  isBusy: boolean;
}

/** readFileSync would make a large buffer for each of these small files, as they state no size. */
const scratch = Buffer.alloc(16 * 1024);

export function procFile(path: string): string {
  let [text, file] = ["", -1];
  try {
    file = openSync(`/proc/${path}`, "r");
    for (let size = readSync(file, scratch); size > 0; size = readSync(file, scratch))
      text += scratch.toString("latin1", 0, size);
    return text;
  } catch {
    return "";
  } finally {
    if (file >= 0) closeSync(file);
  }
}

function procFolder(path: string): number[] {
  try {
    return readdirSync(`/proc/${path}`).map(Number).filter(Boolean);
  } catch {
    return [];
  }
}

function statusOf(pid: number) {
  const [, name = "", rest = ""] = /^\d+ \((.*)\) (.*)/s.exec(procFile(`${pid}/stat`)) ?? [];
  const fields = rest.split(" ");
  return {
    name,
    isAlive: /^[^ZX]/.test(rest),
    isBusy: /^[RD]/.test(rest),
    session: Number(fields[3]),
    born: Number(fields[19]),
  };
}

/** The /proc paths of a process's threads. */
export const threadsOf = (pid: number): string[] =>
  procFolder(`${pid}/task`).map((thread) => `${pid}/task/${thread}`);

const MARK = new RegExp(`${FAMILY_VARIABLE}=([\\w-]+)`);
const ourBirth = statusOf(process.pid).born;
/** The mark of each program's session, by its leader. */
const sessions = new Map<number, string>();
/** Each process is examined once: reading all of /proc for every rule would stall the timers. */
const examined = new Map<number, { mark: string | undefined; born: number }>();

let examinedAt = Number.NEGATIVE_INFINITY;

function examineNewProcesses(): void {
  examinedAt = performance.now();
  const present = new Set(procFolder(""));
  for (const pid of examined.keys()) if (!present.has(pid)) examined.delete(pid);
  for (const pid of present) {
    if (examined.has(pid)) continue;
    const { session, born } = statusOf(pid);
    const mark =
      born < ourBirth ? undefined : (sessions.get(session) ?? MARK.exec(procFile(`${pid}/environ`))?.[1]);
    examined.set(pid, { mark, born });
  }
}

export const programsRunning = (): number => sessions.size;

/** How many of our programs wait for input or a timer, with all their processes. */
export function idlePrograms(): number {
  examineNewProcesses();
  const isIdle = new Map<string, boolean>();
  for (const [pid, { mark }] of examined)
    if (mark && isIdle.get(mark) !== false) isIdle.set(mark, !statusOf(pid).isBusy);
  return [...sessions.values()].filter((mark) => isIdle.get(mark)).length;
}

export interface Load {
  runningMs: number;
  waitingMs: number;
  turns: number;
}

/** What the scheduler has counted for all their threads. */
export function loadOf(members: readonly Member[]): Load {
  const load = { runningMs: 0, waitingMs: 0, turns: 0 };
  for (const thread of members.flatMap(({ pid }) => threadsOf(pid))) {
    const [running = 0, waiting = 0, turns = 0] = procFile(`${thread}/schedstat`).split(" ").map(Number);
    load.runningMs += running / 1e6;
    load.waitingMs += waiting / 1e6;
    load.turns += turns;
  }
  return load;
}

/**
 * The processes of a program: those in its session, and those that left it but still carry its mark in
 * their environment. Where there is no /proc, none are seen.
 */
export class Family {
  private niceness = 0;

  constructor(
    private readonly leader: number,
    private readonly mark: string,
  ) {
    sessions.set(leader, mark);
    examined.delete(leader);
  }

  /** With `lagMs`, processes younger than that may be missing, which spares a listing of /proc. */
  members(lagMs = 0): Member[] {
    if (performance.now() - examinedAt >= lagMs) examineNewProcesses();
    return [...examined].flatMap(([pid, { mark, born }]) => {
      const status = mark === this.mark ? statusOf(pid) : undefined;
      return status?.isAlive && status.born === born
        ? [{ pid, name: status.name, isBusy: status.isBusy }]
        : [];
    });
  }

  /** Threads and children inherit it, so at the start there are no `members` to name. */
  setNiceness(niceness: number, members: readonly Member[] = []): void {
    this.niceness = niceness;
    this.setSessionNiceness();
    for (const thread of [this.leader, ...members.flatMap(({ pid }) => procFolder(`${pid}/task`))]) {
      try {
        setPriority(thread, niceness);
      } catch {
        // It has exited already, or we run at a lower priority still.
      }
    }
  }

  /** Where the kernel schedules by session, a process's own niceness counts only within it. */
  private setSessionNiceness(triesLeft = 50): void {
    try {
      if (sessions.get(this.leader) === this.mark)
        writeFileSync(`/proc/${this.leader}/autogroup`, `${this.niceness}`);
    } catch (error) {
      // Without privileges, the kernel takes ten such changes a second.
      const isTooSoon = error instanceof Error && "code" in error && error.code === "EAGAIN";
      if (isTooSoon && triesLeft > 0) setTimeout(() => this.setSessionNiceness(triesLeft - 1), 110).unref();
    }
  }

  kill(): void {
    signalQuietly(process.platform === "win32" ? this.leader : -this.leader, "SIGKILL");
    // A further round catches a process that was forked during the last.
    const killed = new Set<number>();
    for (let round = 0; round < 20; round++) {
      const left = this.members().filter(({ pid }) => !killed.has(pid));
      if (left.length === 0) break;
      for (const { pid } of left) signalQuietly(pid, "SIGKILL");
      for (const { pid } of left) killed.add(pid);
    }
    sessions.delete(this.leader);
  }
}

export function signalQuietly(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has gone already.
  }
}
