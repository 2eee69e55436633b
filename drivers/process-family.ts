import { readdirSync, readFileSync } from "node:fs";

export const FAMILY_VARIABLE = "LINKPROOF_FAMILY";

export interface Member {
  pid: number;
  name: string;
}

function procFile(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "latin1");
  } catch {
    return "";
  }
}

function procFolder(path: string): string[] {
  try {
    return readdirSync(`/proc/${path}`).filter((name) => /^\d+$/.test(name));
  } catch {
    return [];
  }
}

/**
 * The living processes of a program: those in its session, and those that left it but still carry its
 * `mark` in their environment. Empty where there is no /proc.
 */
export function family(leader: number, mark: string): Member[] {
  return procFolder("").flatMap((pid) => {
    const [, name = "", rest = ""] = /^\d+ \((.*)\) (.*)/s.exec(procFile(`${pid}/stat`)) ?? [];
    const [state, , , session] = rest.split(" ");
    if (!state || state === "Z") return [];
    const belongs = Number(session) === leader || procFile(`${pid}/environ`).includes(mark);
    return belongs ? [{ pid: Number(pid), name }] : [];
  });
}

export interface Load {
  runningMs: number;
  waitingMs: number;
  turns: number;
}

/** What the scheduler has counted for all threads of some processes. */
export function loadOf(members: readonly Member[]): Load {
  const load = { runningMs: 0, waitingMs: 0, turns: 0 };
  for (const { pid } of members) {
    for (const thread of procFolder(`${pid}/task`)) {
      const [running = 0, waiting = 0, turns = 0] = procFile(`${pid}/task/${thread}/schedstat`)
        .split(" ")
        .map(Number);
      load.runningMs += running / 1e6;
      load.waitingMs += waiting / 1e6;
      load.turns += turns;
    }
  }
  return load;
}

export function signalQuietly(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has gone already.
  }
}
