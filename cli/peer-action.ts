import { isatty } from "node:tty";
import { realClock, sleep } from "../core/clock.ts";
import type { NamedFile } from "../core/dut.ts";
import type { Frame } from "../core/frame.ts";
import { type Role, roleOf, type Suite, settingsOf } from "../core/suite.ts";
import { count, printable, seconds } from "../core/text.ts";
import { Transcript } from "../core/transcript.ts";
import type { Transfer } from "../core/transfer.ts";
import { UsageError } from "../core/usage.ts";
import { LINK_KEYS } from "../drivers/endpoint-spec.ts";
import { lastLines } from "../reports/terminal.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { type End, exitWithin } from "../tools/ends/end.ts";
import { ptyEnd, stdioEnd } from "../tools/ends/terminal.ts";
import { Inbox, readFileToSend } from "../tools/peer/files.ts";
import { type Playing, play } from "../tools/play.ts";
import { facing, transferOf } from "../tools/transfer.ts";
import { StatusLine } from "./progress.ts";
import { type Flags, givenTarget } from "./target.ts";
import { trafficLine } from "./traffic.ts";

export type PeerFlags = Flags & { role?: string; in?: string[]; out?: string; pty?: string | true };

const BAR_WIDTH = 24;
/** How long our last bytes stay on a pty or port, and how long a program has to finish. */
const DRAIN_MS = 300;
const EXIT_MS = 5000;

function progressText(done: number, all: number | undefined, ms: number): string {
  const rate = `${Math.round((done * 1000) / Math.max(1, ms))} B/s`;
  if (!all) return `${count(done, "byte")}, ${rate}`;
  const share = Math.min(1, done / all);
  const bar = "#".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, ".");
  const left = done > 0 ? `, ${Math.ceil(((1 / share - 1) * ms) / 1000)} s left` : "";
  return `[${bar}] ${Math.floor(100 * share)}%  ${done} of ${all} bytes, ${rate}${left}`;
}

function ourRole(suite: Suite, name: string | undefined): Role {
  const [only, ...others] = suite.roles;
  if (name === undefined && only && others.length === 0) return only;
  if (name !== undefined) return roleOf(suite, name);
  throw new UsageError(
    `say which role to play: ${suite.roles.map((role) => `--role ${role.name}`).join(" or ")}.`,
  );
}

function filesToSend({ name }: Role, transfer: Transfer | undefined, flags: PeerFlags): NamedFile[] {
  const paths = flags.in ?? [];
  if (transfer && transfer.sender !== transfer.receiver) {
    const sends = name === transfer.sender;
    if (sends && paths.length === 0) throw new UsageError(`the ${name} needs a file: --in FILE.`);
    if (!sends && paths.length > 0)
      throw new UsageError(`the ${name} sends no file; --role is the role that linkproof plays.`);
  }
  if (transfer && !transfer.batches && paths.length > 1)
    throw new UsageError("this protocol carries one file at a time.");
  return paths.map(readFileToSend);
}

/** The settings, and the function that makes the link. Only a target file that is named is started as a DUT. */
async function setUp(suiteName: string, suite: Suite, role: Role, flags: PeerFlags) {
  const links = [...LINK_KEYS, "pty", "stdio"].filter((key) => flags[key] !== undefined);
  const isOwnLink = Boolean(flags.pty || flags.stdio);
  if (links.length > 1 || (isOwnLink && flags.target))
    throw new UsageError(`--${links[0]} and --${links[1] ?? "target"} are two kinds of link; give one.`);
  if (links.length === 0 && !flags.target)
    throw new UsageError(
      "no link was given. Use one of --serial, --connect, --listen, --pty, --stdio, --exec and --target.",
    );
  const theirRole = flags.target ? facing(transferOf(suite, settingsOf(suite)), role.name) : role.name;
  const { target, placeOf } = await givenTarget(suiteName, { ...flags, role: theirRole });
  const typed = Object.entries(target.set ?? {}).map(([key, value]) => [key, String(value)]);
  const settings = settingsOf(suite, target.profile?.toString(), Object.fromEntries(typed));
  // Only the drivers in use are loaded: all of them take as long as thousands of blocks.
  const plan = flags.target
    ? (await import("../runner/resolve.ts")).resolveTarget(suite, target, { placeOf })
    : undefined;
  const clock = plan?.clock ?? realClock;
  const dut = plan?.duts[theirRole];
  const makeEnd = async (): Promise<End> => {
    if (dut) return (await import("../tools/ends/dut.ts")).dutEnd(dut, clock);
    if (isOwnLink) return flags.stdio ? stdioEnd() : ptyEnd(flags.pty === true ? undefined : flags.pty);
    if (target.exec) return (await import("../tools/ends/program.ts")).programEnd(target.exec);
    return (await import("../tools/ends/endpoint.ts")).endpointEnd(target, suite.baud ?? 115200);
  };
  const commanded = role.commands === undefined ? undefined : roleOf(suite, role.commands);
  const guard = commanded?.guard?.(settings, target["allow-writes"] ?? false);
  return { settings, guard, clock, seed: target.seed ?? 1, makeEnd };
}

export async function runPeer(suiteName: string, flags: PeerFlags, signal: AbortSignal): Promise<number> {
  const suite = await loadSuite(suiteName);
  const role = ourRole(suite, flags.role);
  const { settings, guard, clock, seed, makeEnd } = await setUp(suiteName, suite, role, flags);
  const files = filesToSend(role, suite.transfer?.(settings), flags);
  const inbox = new Inbox(flags.out);
  const began = clock.now();
  let moving: { since: number; done: number; all?: number } | undefined;
  const text = () =>
    moving ? progressText(moving.done, moving.all, clock.now() - moving.since) : "waiting for the other side";
  // On its own stdout, nothing but the protocol may appear.
  const status = flags.stdio ? undefined : new StatusLine(text);
  const say = (line: string) => (status ? status.print(line) : console.error(line));
  class LiveTranscript extends Transcript {
    override frame(from: "linkproof" | "dut", frame: Frame): void {
      say(trafficLine(clock.now() - began, from === "dut" ? "heard" : "sent ", frame));
    }
  }
  const playing: Omit<Playing, "link"> = {
    ...{ settings, guard, clock, signal, seed, files },
    transcript: flags.verbose ? new LiveTranscript(clock) : undefined,
    store: (bytes, name) => inbox.store(bytes, name),
    load: (name) => inbox.load(name),
    progress(done, all) {
      // Each file of a batch starts the bar anew.
      moving = { since: moving && done >= moving.done ? moving.since : clock.now(), done, all };
    },
  };
  const saveAll = (succeeded: boolean) => {
    for (const { path, size } of inbox.finish(succeeded))
      say(`Stored ${printable(path)} (${count(size, "byte")}).`);
  };
  const end = await makeEnd();
  let gaveUp = false;
  try {
    say(`Playing the ${suite.name} ${role.name} on ${printable(end.name)}`);
    for (let isOver = false; !isOver; ) {
      moving = undefined;
      const link = await end.connect(signal);
      const started = clock.now();
      const heardBefore = link.bytesReceived;
      const violation = await play(role, { ...playing, link });
      saveAll(!violation);
      gaveUp = violation !== undefined;
      if (!violation)
        say(
          `Done${files.length > 0 ? `: sent ${files.map(({ name }) => printable(name)).join(", ")}` : ""} in ${seconds(clock.now() - started)}.`,
        );
      else if (!flags.loop || link.bytesReceived > heardBefore)
        say(`Gave up. ${printable(violation.message)}`);
      if (!flags.stdio || isatty(0)) await sleep(realClock, DRAIN_MS);
      isOver = !flags.loop || Boolean(link.end && (end.exit || flags.stdio));
    }
    await exitWithin(end, gaveUp ? 0 : EXIT_MS, signal);
  } finally {
    try {
      saveAll(false);
    } finally {
      const output = await end.close();
      if (gaveUp) for (const line of lastLines(output)) say(`  ${line}`);
      status?.end();
    }
  }
  return gaveUp ? 1 : 0;
}
