import { realClock } from "../core/clock.ts";
import { settingsOf } from "../core/suite.ts";
import { count, printable, quoted } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { readTextFile } from "../drivers/text-file.ts";
import { lastLines } from "../reports/terminal.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { Cable } from "../tools/cable/cable.ts";
import { Capture } from "../tools/cable/capture.ts";
import { join } from "../tools/cable/join.ts";
import { type Order, parseScript } from "../tools/cable/script.ts";
import { type End, exitWithin } from "../tools/ends/end.ts";
import { parseEnd } from "../tools/ends/parse.ts";
import { onlookerCodec } from "../tools/line/onlooker.ts";
import { until } from "../tools/line/timers.ts";
import { onKeys } from "./keys.ts";
import { StatusLine } from "./progress.ts";
import { parseSettings } from "./target.ts";
import { trafficLine } from "./traffic.ts";

export interface CableFlags {
  a: string;
  b: string;
  seed: number;
  baud?: number;
  delay?: number;
  ber?: number;
  fer?: number;
  fault?: string[];
  script?: string;
  record?: string;
  quiet?: boolean;
  allowWrites?: boolean;
  profile?: string;
  set?: string[];
}

const NAMES = ["a", "b"] as const;
const DANGER = "in this protocol a damaged request can become one that changes the device.";
const ARROWS = { a: "a -> b", b: "a <- b" };
/** Traffic is left out while this much of it waits for a slow reader of our output. */
const MOST_UNSHOWN_BYTES = 1024 * 1024;

function summary(cable: Cable, orders: readonly Order[], seesFrames: boolean): string[] {
  const directions = NAMES.map((from) => {
    const { bytes, frames, faults, flippedBits, overrunBytes } = cable.totals[from];
    const parts = [
      count(bytes, "byte"),
      seesFrames && `${count(frames, "frame")}, ${faults} with a fault`,
      flippedBits && `${count(flippedBits, "bit")} flipped`,
      overrunBytes && `${count(overrunBytes, "byte")} lost as too much was waiting`,
    ];
    return `${ARROWS[from]}: ${parts.filter(Boolean).join(", ")}`;
  });
  const seen =
    cable.kinds.size > 0 ? `The frames seen were: ${[...cable.kinds].join(", ")}.` : "No frame was seen.";
  const unused = orders.filter(({ applied }) => applied === 0);
  return [...directions, ...unused.map(({ text }) => `Note: ${quoted(text)} never applied. ${seen}`)];
}

async function protocolOf(name: string | undefined, flags: CableFlags) {
  if (name === undefined) {
    const needy = (["fer", "fault", "script", "profile", "set"] as const).find(
      (flag) => flags[flag] !== undefined,
    );
    if (needy) throw new UsageError(`--${needy} needs a suite, as in: linkproof cable xmodem --${needy} …`);
    return {};
  }
  const suite = await loadSuite(name);
  const settings = settingsOf(suite, flags.profile, parseSettings(flags.set));
  const codec = onlookerCodec(suite.roles, settings);
  const isGuarded = !flags.allowWrites && suite.roles.some(({ guard }) => guard);
  return { codec, transfer: suite.transfer?.(settings), portBaud: suite.baud, isGuarded };
}

function ordersOf({ script, fault = [], ber, fer }: CableFlags, isGuarded?: boolean): Order[] {
  const orders = [
    ...(script === undefined ? [] : parseScript(readTextFile(script), (line) => `${script}:${line}`)),
    ...parseScript(fault.join("\n"), () => "--fault"),
  ];
  const changesBytes = ber || fer || orders.some(({ kind }) => kind === "corrupt" || kind === "garbage");
  if (isGuarded && changesBytes)
    throw new UsageError(`--ber, --fer, corrupt and garbage need --allow-writes: ${DANGER}`);
  return orders;
}

function statusText({ isUnplugged, isNoisy, totals }: Cable): string {
  const keys = `u ${isUnplugged ? "plug in" : "unplug"}, n noise ${isNoisy ? "off" : "on"}, q quit`;
  const state = `${isUnplugged ? "UNPLUGGED" : "plugged in"}${isNoisy ? ", NOISY" : ""}`;
  return `${state}; ${totals.a.bytes} bytes from a, ${totals.b.bytes} from b. Keys: ${keys}`;
}

/** What the keys u and n do. */
const switches = (cable: Cable, status: StatusLine, isGuarded?: boolean) => ({
  u() {
    cable.isUnplugged = !cable.isUnplugged;
    status.print(cable.isUnplugged ? "The cable is unplugged." : "The cable is plugged in.");
  },
  n() {
    if (isGuarded) return status.print(`Noise needs --allow-writes: ${DANGER}`);
    cable.isNoisy = !cable.isNoisy;
    status.print(cable.isNoisy ? "Noise is on." : "Noise is off.");
  },
});

/** If the end is a program that failed, gives how it did, and then its last output. */
async function closeEnd(end: End, wasStopped: boolean, signal: AbortSignal): Promise<string[]> {
  const exit = await exitWithin(end, 0, signal);
  const output = await end.close();
  if (!end.exit || exit?.code === 0 || (wasStopped && !exit)) return [];
  return [exit?.description ?? "the program was still running, and was ended", ...lastLines(output)];
}

export async function runCable(
  suite: string | undefined,
  flags: CableFlags,
  interrupted: AbortSignal,
): Promise<number> {
  const { codec, transfer, portBaud = 115200, isGuarded } = await protocolOf(suite, flags);
  const { record, baud, seed } = flags;
  const orders = ordersOf(flags, isGuarded);
  const makers = NAMES.map((name) => parseEnd(flags[name], baud ?? portBaud));
  const capture =
    record === undefined ? undefined : new Capture(record, `out: from ${flags.a}; in: from ${flags.b}`);
  const over = new AbortController();
  const quit = () => over.abort();
  interrupted.addEventListener("abort", quit);
  const clock = until(over.signal, realClock);
  const began = clock.now();
  const cable = new Cable({
    clock,
    seed,
    baud,
    orders,
    codec,
    transfer,
    keepsFramesWhole: isGuarded,
    delayMs: flags.delay,
    bitErrorRate: flags.ber,
    frameErrorRate: flags.fer,
    show(from, frame) {
      capture?.frame(from === "a" ? "out" : "in", frame);
      if (!flags.quiet && process.stdout.writableLength < MOST_UNSHOWN_BYTES)
        status.print(trafficLine(clock.now() - began, ARROWS[from], frame));
    },
  });
  const status = new StatusLine(() => statusText(cable));
  const releaseKeys = onKeys({ q: quit, ...switches(cable, status, isGuarded) });
  const ends: End[] = [];
  const failures: string[] = [];
  try {
    for (const make of makers) ends.push(await make());
    const [a, b] = ends;
    for (const [index, { name }] of ends.entries()) status.print(`${NAMES[index]}: ${printable(name)}`);
    if (a && b) await join(cable, { a, b }, over.signal);
  } catch (error) {
    if (!over.signal.aborted) throw error;
  } finally {
    const wasStopped = over.signal.aborted;
    quit();
    releaseKeys();
    status.end();
    for (const [index, end] of ends.entries()) {
      const [problem, ...output] = await closeEnd(end, wasStopped, over.signal);
      if (problem) failures.push(`${NAMES[index]}: ${problem}`, ...output.map((line) => `   ${line}`));
    }
    capture?.close();
  }
  console.log([...summary(cable, orders, Boolean(codec)), ...failures].join("\n"));
  return failures.length > 0 ? 1 : 0;
}
