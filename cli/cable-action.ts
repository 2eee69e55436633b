import { realClock } from "../core/clock.ts";
import { settingsOf } from "../core/suite.ts";
import { count, printable, quoted } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { readTextFile } from "../drivers/yaml-file.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { Cable } from "../tools/cable/cable.ts";
import { join } from "../tools/cable/join.ts";
import { type Order, parseScript } from "../tools/cable/script.ts";
import { Capture } from "../tools/capture.ts";
import { type End, exitWithin, parseEnd } from "../tools/ends.ts";
import { anyOf } from "../tools/line/framing.ts";
import { until } from "../tools/line/line.ts";
import { lastLines } from "../tools/watching.ts";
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
  const codec = anyOf(suite.roles.map((role) => role.codec(settings)));
  const isGuarded = !flags.allowWrites && suite.roles.some(({ guard }) => guard);
  return { codec, transfer: suite.transfer?.(settings), portBaud: suite.baud, isGuarded };
}

export async function runCable(
  suite: string | undefined,
  flags: CableFlags,
  interrupted: AbortSignal,
): Promise<number> {
  const { codec, transfer, portBaud = 115200, isGuarded } = await protocolOf(suite, flags);
  const { script, record, baud, seed } = flags;
  const orders = [
    ...(script === undefined ? [] : parseScript(readTextFile(script), (line) => `${script}:${line}`)),
    ...parseScript((flags.fault ?? []).join("\n"), () => "--fault"),
  ];
  const changesBytes =
    flags.ber || flags.fer || orders.some(({ kind }) => kind === "corrupt" || kind === "garbage");
  if (isGuarded && changesBytes)
    throw new UsageError(`--ber, --fer, corrupt and garbage need --allow-writes: ${DANGER}`);
  const makers = NAMES.map((name) => parseEnd(flags[name], baud ?? portBaud));
  const capture =
    record === undefined ? undefined : new Capture(record, `out: from ${flags.a}; in: from ${flags.b}`);
  const over = new AbortController();
  const quit = () => over.abort();
  interrupted.addEventListener("abort", quit);
  const clock = until(over.signal, realClock);
  const began = clock.now();
  const cable = new Cable({
    ...{ clock, seed, baud, orders, codec, transfer },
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
  const status = new StatusLine(() => {
    const keys = `u ${cable.isUnplugged ? "plug in" : "unplug"}, n noise ${cable.isNoisy ? "off" : "on"}, q quit`;
    const state = `${cable.isUnplugged ? "UNPLUGGED" : "plugged in"}${cable.isNoisy ? ", NOISY" : ""}`;
    return `${state}; ${cable.totals.a.bytes} bytes from a, ${cable.totals.b.bytes} from b. Keys: ${keys}`;
  });
  const releaseKeys = onKeys({
    q: quit,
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
      const exit = await exitWithin(end, 0, over.signal);
      const output = await end.close();
      if (!end.exit || exit?.code === 0 || (wasStopped && !exit)) continue;
      failures.push(
        `${NAMES[index]}: ${exit?.description ?? "the program was still running, and was ended"}`,
      );
      failures.push(...lastLines(output).map((line) => `   ${line}`));
    }
    capture?.close();
  }
  console.log([...summary(cable, orders, Boolean(codec)), ...failures].join("\n"));
  return failures.length > 0 ? 1 : 0;
}
