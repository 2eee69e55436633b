// The ends of a cable, and the link of a peer. Unlike a DUT, a program here runs in the user's own folder.
import { lstatSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { isatty } from "node:tty";
import { type Clock, realClock, sleep, within } from "../core/clock.ts";
import type { Dut, Exit, Instance } from "../core/dut.ts";
import type { Link } from "../core/link.ts";
import { messageOf, quoted } from "../core/text.ts";
import { Transcript } from "../core/transcript.ts";
import { UsageError } from "../core/usage.ts";
import { Child } from "../drivers/child.ts";
import { anchorWords, fillWords, locateProgram, placeholdersIn, splitWords } from "../drivers/command.ts";
import { endpoint } from "../drivers/endpoint.ts";
import type { EndpointSpec } from "../drivers/endpoint-spec.ts";
import { atLatestOnExit } from "../drivers/leftovers.ts";
import { libc, TERMIOS_BYTES } from "../drivers/libc.ts";
import { linkKinds, MAIN_LINK, programLink } from "../drivers/program-links.ts";
import { Pty } from "../drivers/pty.ts";
import { streamLink } from "../drivers/stream.ts";
import { LOOPBACK, listen, parseAddress } from "../drivers/tcp.ts";
import { timeLimit } from "../drivers/time-limit.ts";

const TCSADRAIN = 1;
const LAST_BYTES_MS = 100;
const LONGEST_WAIT_MS = 24 * 3_600_000;

/** One end, made but perhaps with nobody there yet. */
export interface End {
  /** What the user needs to find it: a path, an address or a command. */
  readonly name: string;
  /** Waits for the other side, or for the next one once a link has ended. */
  connect(signal: AbortSignal): Promise<Link>;
  /** For a program: how it ended. */
  readonly exit?: Promise<Exit>;
  /** Gives what a program printed. */
  close(): Promise<string | undefined>;
}

/** A link that a killed linkproof left behind: its pty is gone, or is now our own. */
function isStale(alias: string, pty: string): boolean {
  if (!lstatSync(alias, { throwIfNoEntry: false })?.isSymbolicLink()) return false;
  const target = readlinkSync(alias);
  return target === pty || (target.startsWith("/dev/pts/") && !lstatSync(target, { throwIfNoEntry: false }));
}

/** A new pty, which with `alias` is also found under that path. */
export function ptyEnd(alias?: string): End {
  const pty = new Pty();
  try {
    if (alias && isStale(alias, pty.path)) rmSync(alias);
    if (alias) symlinkSync(pty.path, alias);
  } catch (error) {
    pty.close();
    const exists = lstatSync(alias ?? "", { throwIfNoEntry: false });
    throw new UsageError(
      `cannot put a pty at ${alias}: ${exists ? "something is there already" : messageOf(error)}.`,
    );
  }
  const unlink = atLatestOnExit(() => alias && rmSync(alias, { force: true }));
  return {
    name: alias ? `${alias} (${pty.path})` : pty.path,
    connect: async () => pty.link,
    async close() {
      unlink();
      await pty.link.close();
      return undefined;
    },
  };
}

/** Makes our terminal raw in both directions, which Node's own raw mode does not; gives what undoes it. */
function rawTerminal(): () => void {
  const mode = Buffer.alloc(TERMIOS_BYTES);
  libc().tcgetattr(0, mode);
  const raw = Buffer.from(mode);
  libc().cfmakeraw(raw);
  libc().tcsetattr(0, 0, raw);
  return atLatestOnExit(() => isatty(0) && libc().tcsetattr(0, TCSADRAIN, mode));
}

export function stdioEnd(): End {
  const restore = process.stdin.isTTY && process.platform === "linux" ? rawTerminal() : undefined;
  const link = streamLink(process.stdin, process.stdout, () => "the input ended");
  return {
    name: "stdin and stdout",
    connect: async () => link,
    async close() {
      restore?.();
      process.stdin.destroy();
      return undefined;
    },
  };
}

async function listeningEnd(where: string): Promise<End> {
  const address = parseAddress(where, LOOPBACK);
  const acceptor = await listen(address);
  let link: Link | undefined;
  return {
    name: `${address.host}:${address.port}`,
    async connect(signal) {
      if (link && !link.end) return link;
      await link?.close();
      const socket = await acceptor.accept(signal);
      if (!socket) throw signal.reason;
      link = streamLink(socket, socket, () => "the other side closed the connection");
      return link;
    },
    async close() {
      await link?.close();
      acceptor.close();
      return undefined;
    },
  };
}

export async function programEnd(command: string): Promise<End> {
  const [file] = placeholdersIn(command).filter((name) => name === "in" || name === "out");
  if (file)
    throw new UsageError(`the program runs in this folder, so name the file in the place of {${file}}.`);
  const [program = "", ...words] = anchorWords(splitWords(command), process.cwd());
  const kinds = linkKinds({ exec: command });
  if (kinds.size > 1) throw new UsageError(`${quoted(command)} asks for more than one link.`);
  const kind = kinds.get(MAIN_LINK) ?? "stdio";
  const path = locateProgram(program);
  const prepared = await programLink({}, MAIN_LINK, kind, tmpdir());
  const argv = [path, ...fillWords(words, prepared.placeholders)];
  const child = await Child.start({ argv, cwd: process.cwd(), stdoutIsLink: kind === "stdio" }).catch(
    (error) => {
      prepared.close();
      throw error;
    },
  );
  const exited = new AbortController();
  void child.exit.then(() => exited.abort());
  let link: Link | undefined;
  return {
    name: command,
    exit: child.exit,
    async connect(signal) {
      link ??= await prepared.connect(child, timeLimit(LONGEST_WAIT_MS, signal, exited.signal));
      void child.exit.then(async ({ description }) => {
        for (
          let round = 0, before = -1;
          round < 50 && before !== link?.bytesReceived && !link?.end;
          round++
        ) {
          before = link?.bytesReceived ?? 0;
          prepared.readRest?.();
          await sleep(realClock, LAST_BYTES_MS);
        }
        link?.finish(description);
      });
      return link;
    },
    async close() {
      await link?.close();
      prepared.close();
      return (await child.stop()).output;
    },
  };
}

/** A serial port or a TCP address, as a target gives it. */
export async function endpointEnd(spec: EndpointSpec, defaultBaud: number): Promise<End> {
  // A DUT must dial within a minute; a person may take longer.
  if (spec.listen !== undefined) return listeningEnd(String(spec.listen));
  const place = endpoint(spec, defaultBaud);
  return {
    name: place.record.dut,
    connect: (signal) => place.open(signal),
    close: () => place.close().then(() => undefined),
  };
}

const FORMS = "pty, pty:PATH, serial:PATH, connect:HOST:PORT, listen:[HOST:]PORT or exec:COMMAND";

/** Checks an end as typed, and gives the function that makes it. */
export function parseEnd(text: string, baud: number): () => Promise<End> {
  const [, kind, rest = ""] = /^(\w+)(?::(.*))?$/s.exec(text) ?? [];
  if (kind === "pty") return async () => ptyEnd(rest || undefined);
  if (kind === "exec" && splitWords(rest)) return () => programEnd(rest);
  if (kind === "serial" && rest) return () => endpointEnd({ serial: rest }, baud);
  if (kind === "connect" && parseAddress(rest)) return () => endpointEnd({ connect: rest }, baud);
  if (kind === "listen" && parseAddress(rest, LOOPBACK)) return () => endpointEnd({ listen: rest }, baud);
  throw new UsageError(`${quoted(text)} is not an end. Give ${FORMS}.`);
}

/** A DUT as an end: each connection starts or resets it, and runs its steps. */
export function dutEnd(dut: Dut, clock: Clock): End {
  let instance: Instance | undefined;
  return {
    name: dut.record.dut,
    async connect(signal) {
      await instance?.stop();
      const transcript = new Transcript(clock);
      instance = await dut.start({ files: [], existing: [], clock, transcript, signal, afterTrouble: false });
      return instance.link();
    },
    async close() {
      const epilogue = await instance?.stop();
      await dut.close();
      return epilogue?.output;
    },
  };
}

/** Settles once `signal` aborts. */
export const aborted = (signal: AbortSignal): Promise<undefined> =>
  new Promise((resolve) =>
    signal.aborted ? resolve(undefined) : signal.addEventListener("abort", () => resolve(undefined)),
  );

/** Gives a program `ms` to end by itself. */
export const exitWithin = async ({ exit }: End, ms: number, signal: AbortSignal): Promise<Exit | undefined> =>
  exit && within(realClock, ms, Promise.race([exit, aborted(signal)]));
