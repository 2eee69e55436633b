// Node starts a program by fork(), which copies our page tables: 10 to 20 ms in which no rule's timer fires.
// posix_spawn() copies nothing, and can wait for the program in another thread.
import { constants } from "node:os";
import { promisify } from "node:util";
import { loadKoffi } from "./libc.ts";
import type { Command } from "./spawn.ts";

export interface Ending {
  code: number | null;
  signal: string | null;
}

const DEFAULT_SIGNALS = 0x04;
const SET_SIGNAL_MASK = 0x08;
const NEW_SESSION = 0x80;
const WNOHANG = 1;
/** More than any of the C library's opaque structures takes. */
const OPAQUE_BYTES = 512;
/** A worker thread gets no SIGCHLD, so it must look. */
const REAP_EVERY_MS = 100;

function bind() {
  const library = loadKoffi().load(null);
  const call = (declaration: string): ((...values: unknown[]) => number) => library.func(declaration);
  const attributes = Buffer.alloc(OPAQUE_BYTES);
  call("int posix_spawnattr_init(void *)")(attributes);
  call("int posix_spawnattr_setflags(void *, short)")(
    attributes,
    DEFAULT_SIGNALS | SET_SIGNAL_MASK | NEW_SESSION,
  );
  // Node ignores SIGPIPE, which a program would otherwise inherit.
  call("int posix_spawnattr_setsigdefault(void *, void *)")(attributes, Buffer.alloc(OPAQUE_BYTES, 0xff));
  call("int posix_spawnattr_setsigmask(void *, void *)")(attributes, Buffer.alloc(OPAQUE_BYTES));
  return {
    attributes,
    newActions: call("int posix_spawn_file_actions_init(void *)"),
    addDup: call("int posix_spawn_file_actions_adddup2(void *, int, int)"),
    addChdir: call("int posix_spawn_file_actions_addchdir_np(void *, const char *)"),
    freeActions: call("int posix_spawn_file_actions_destroy(void *)"),
    spawn: promisify(
      library.func("int posix_spawnp(void *, const char *, void *, void *, const char **, const char **)")
        .async,
    ) as (...values: unknown[]) => Promise<number>,
    waitpid: call("int waitpid(int, void *, int)"),
  };
}

type Calls = ReturnType<typeof bind>;

let bound: Calls | null | undefined;

function calls(): Calls | null {
  try {
    if (bound === undefined) bound = bind();
  } catch {
    // glibc before 2.29 cannot give the program a working folder.
    bound = null;
  }
  return bound;
}

const running = new Map<number, (ending: Ending) => void>();
let reaping: NodeJS.Timeout | undefined;

export const signalName = (number: number): string | undefined =>
  Object.entries(constants.signals).find(([, each]) => each === number)?.[0];

function endingOf(status: number): Ending {
  const number = status & 0x7f;
  if (number === 0) return { code: (status >> 8) & 0xff, signal: null };
  return { code: null, signal: signalName(number) ?? `signal ${number}` };
}

function reap(): void {
  const status = new Int32Array(1);
  for (const [pid, ended] of running) {
    if (bound?.waitpid(pid, status, WNOHANG) === 0) continue;
    running.delete(pid);
    ended(endingOf(status[0] ?? 0));
  }
  if (running.size > 0) return;
  clearInterval(reaping);
  process.off("SIGCHLD", reap);
}

function endingOfProcess(pid: number): Promise<Ending> {
  if (running.size === 0) {
    process.on("SIGCHLD", reap);
    reaping = setInterval(reap, REAP_EVERY_MS);
  }
  const ending = new Promise<Ending>((ended) => running.set(pid, ended));
  // Its signal may have come already.
  reap();
  return ending;
}

/** Undefined if that did not work; Node's own way then copes, as with a script that has no #! line, or says why. */
export async function posixSpawn(
  { argv, cwd, env }: Command,
  stdio: readonly number[],
): Promise<{ pid: number; ending: Promise<Ending> } | undefined> {
  const c = calls();
  if (!c || argv.some((word) => word.includes("\0"))) return undefined;
  const actions = Buffer.alloc(OPAQUE_BYTES);
  c.newActions(actions);
  for (const [index, descriptor] of stdio.entries()) c.addDup(actions, descriptor, index);
  c.addChdir(actions, cwd);
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const started = new Int32Array(1);
  const failure = await c.spawn(
    started,
    argv[0],
    actions,
    c.attributes,
    [...argv, null],
    [...variables, null],
  );
  c.freeActions(actions);
  const [pid = 0] = started;
  return failure ? undefined : { pid, ending: endingOfProcess(pid) };
}
