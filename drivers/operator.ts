import { closeSync, openSync, writeSync } from "node:fs";
import { ReadStream } from "node:tty";
import { realClock, sleep } from "../core/clock.ts";
import { printable, seconds } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";
import { ifShown } from "./serial-trouble.ts";
import { timeLimit } from "./time-limit.ts";

// Rules run in a process with no stdin of its own, so the terminal is opened by name.
const [KEYBOARD, SCREEN] =
  process.platform === "win32" ? ["\\\\.\\CONIN$", "\\\\.\\CONOUT$"] : ["/dev/tty", "/dev/tty"];
/** Time for the last verdict to be printed, and for keys that were pressed too early to be dropped. */
const SETTLE_MS = 300;

export const NO_TERMINAL =
  "a prompt step needs a terminal, and this run has none. Reset the DUT by pulse, run or send instead.";

export function hasTerminal(): boolean {
  const descriptor = ifShown(() => openSync(SCREEN, "r+"));
  if (descriptor !== undefined) closeSync(descriptor);
  return descriptor !== undefined;
}

/** Asks something of whoever sits at the terminal. It takes a whole line, above the status line. */
export async function promptOperator(
  request: string,
  awaitsEnter: boolean,
  ms: number,
  signal: AbortSignal,
): Promise<void> {
  if (!hasTerminal()) throw new BenchError(NO_TERMINAL);
  const screen = openSync(SCREEN, "r+");
  const keyboard = new ReadStream(openSync(KEYBOARD, "r+")).on("error", () => {}).resume();
  const control = (codes: string) => (process.env.TERM === "dumb" ? "" : codes);
  try {
    await sleep(realClock, SETTLE_MS);
    writeSync(screen, `${control("\r\x1b[K")}>>> ${printable(request)}${awaitsEnter ? " [Enter]" : ""}\n`);
    if (!awaitsEnter) return;
    const limit = timeLimit(ms, signal);
    const trouble = await new Promise<string | undefined>((resolve) => {
      const late = () => resolve(`nobody pressed Enter within ${seconds(ms)}.`);
      if (limit.aborted || keyboard.destroyed) late();
      limit.addEventListener("abort", late);
      keyboard
        .once("data", () => resolve(undefined))
        .once("close", () => resolve("the terminal's input ended."));
    });
    if (trouble) throw new BenchError(trouble);
    // Enter has left a copy of the status line behind.
    writeSync(screen, control("\r\x1b[K\x1b[A\x1b[K"));
  } finally {
    keyboard.destroy();
    closeSync(screen);
  }
}
