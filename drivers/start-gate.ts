import { cpus } from "node:os";
import { realClock, sleep } from "../core/clock.ts";
import { procFile } from "./process-family.ts";

const RUNNABLE_PER_CORE = 10;
const LONGEST_WAIT_MS = 300;

let mostRunnable: number | undefined;
let queue = Promise.resolve();

function isHostSwamped(): boolean {
  mostRunnable ??= RUNNABLE_PER_CORE * Math.max(1, cpus().length);
  return Number(/(\d+)\//.exec(procFile("loadavg"))?.[1]) > mostRunnable;
}

/**
 * Lets programs start one at a time, and more slowly on a swamped host. Making a program's folder and links
 * blocks the event loop, so a burst of starts would make the rules that already run miss their moments.
 */
export function turnToStart(): Promise<void> {
  queue = queue.then(async () => {
    const deadline = realClock.now() + LONGEST_WAIT_MS;
    do await sleep(realClock, 2);
    while (isHostSwamped() && realClock.now() < deadline);
  });
  return queue;
}
