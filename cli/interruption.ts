import { setMaxListeners } from "node:events";
import { Interrupted } from "../core/usage.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const INTERRUPTED_EXIT = 130;
/** npm and timeout pass a signal on that we got too; that is no second Ctrl-C. */
const ECHO_MS = 1000;

/**
 * Runs `work`, which gives the exit code, with a signal that Ctrl-C aborts. A second Ctrl-C does not wait for
 * it; what must be cleaned up at exit still is.
 */
export async function interruptible(work: (signal: AbortSignal) => Promise<number>): Promise<void> {
  const interruption = new AbortController();
  const { signal } = interruption;
  setMaxListeners(0, signal);
  let firstAt: number | undefined;
  const interrupt = () => {
    firstAt ??= performance.now();
    if (performance.now() - firstAt > ECHO_MS) process.exit(INTERRUPTED_EXIT);
    interruption.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    process.exitCode = await work(signal);
  } catch (error) {
    throw signal.aborted ? new Interrupted() : error;
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
