import type { Socket } from "node:net";
import { join } from "node:path";
import { realClock, within } from "../core/clock.ts";
import type { Link } from "../core/link.ts";
import { UsageError } from "../core/usage.ts";
import type { Child } from "./child.ts";
import { type Placeholders, placeholdersIn } from "./command.ts";
import { Pty } from "./pty.ts";
import type { Bridge } from "./relay.ts";
import { deadLink, streamLink } from "./stream.ts";
import type { DutSpec } from "./target.ts";
import { dial, LOOPBACK, listen, type PortRange, parsePorts, reservePort } from "./tcp.ts";
import { timeLimit } from "./time-limit.ts";

export type LinkKind = "stdio" | "tty" | "port" | "peer";

/** The key of the link that has no name. */
export const MAIN_LINK = "";

const CONNECT_MS = 15_000;
const OPEN_MS = 2000;

/** The kind of each link that a command and its typed text ask for. */
export function linkKinds(spec: DutSpec): Map<string, LinkKind> {
  const fixed = (["tty", "port", "peer"] as const).filter((kind) => spec[`${kind}-as`] !== undefined);
  const kinds = new Map<string, LinkKind>();
  for (const placeholder of [...fixed, ...placeholdersIn(spec.exec ?? "", spec.stdin ?? "")]) {
    const [, kind, name = MAIN_LINK] = /^(tty|port|peer)[^:]*(?::(.*))?$/.exec(placeholder) ?? [];
    if (kind !== "tty" && kind !== "port" && kind !== "peer") continue;
    const other = kinds.get(name) ?? kind;
    if (other !== kind)
      throw new UsageError(`the command asks for two kinds of link: {${other}} and {${kind}}.`);
    kinds.set(name, kind);
  }
  return kinds.has(MAIN_LINK) ? kinds : kinds.set(MAIN_LINK, "stdio");
}

export function portRange(spec: DutSpec, name = MAIN_LINK): PortRange | undefined {
  const ports = (name === MAIN_LINK ? (spec["port-as"] ?? spec["peer-as"]) : undefined) ?? spec.ports;
  return ports === undefined ? undefined : parsePorts(String(ports));
}

/** One link of a program, from before the program starts. */
export interface ProgramLink {
  placeholders: Placeholders;
  /** A pty that must appear under another path. */
  alias?: Record<string, string>;
  bridge?: Bridge;
  connect(child: Child, signal: AbortSignal): Promise<Link>;
  /** The program has exited: delivers what it wrote last. */
  readRest?(): void;
  close(): void;
}

const endReason = (child: Child, otherwise: string) => async () =>
  (await within(realClock, 200, child.exit))?.description ?? otherwise;

const stdioLink = (): ProgramLink => ({
  placeholders: {},
  connect: async (child) =>
    streamLink(child.stdout, child.stdin, endReason(child, "the program closed its stdout")),
  close() {},
});

function ptyLink(suffix: string, seenAs: string | undefined, sandboxed: boolean, speed: number): ProgramLink {
  const pty = new Pty(speed);
  // A private /dev has its own pts folder, so the pty needs another name in it.
  const path = seenAs ?? (sandboxed ? `/dev/ttyLP${pty.path.replace(/\D/g, "")}` : pty.path);
  return {
    placeholders: { [`tty${suffix}`]: [path] },
    alias: path === pty.path ? undefined : { [path]: pty.path },
    async connect(_child, signal) {
      await pty.opened(OPEN_MS, signal);
      return pty.link;
    },
    readRest: () => pty.readRest(),
    close: () => pty.close(),
  };
}

async function tcpLink(
  kind: "port" | "peer",
  suffix: string,
  range?: PortRange,
  socketPath?: string,
): Promise<ProgramLink> {
  // A sandbox has a network of its own, in which every port is free.
  const { port, release } =
    socketPath && range ? { port: range.first, release() {} } : await reservePort(range);
  const ourEnd = socketPath ? { path: socketPath } : kind === "peer" && { host: LOOPBACK, port };
  const acceptor = ourEnd ? await listen(ourEnd) : undefined;
  const values = {
    port: `${port}`,
    peer: `${LOOPBACK}:${port}`,
    "peer.host": LOOPBACK,
    "peer.port": `${port}`,
  };
  return {
    placeholders: Object.fromEntries(Object.entries(values).map(([name, value]) => [name + suffix, [value]])),
    bridge: socketPath ? { kind, port, socketPath } : undefined,
    async connect(child, signal) {
      const limit = timeLimit(CONNECT_MS, signal);
      const socket: Socket | undefined = await (acceptor?.accept(limit) ??
        dial({ host: LOOPBACK, port }, limit).catch(() => undefined));
      if (socket)
        return streamLink(socket, socket, endReason(child, "the program closed the connection"), !acceptor);
      const awaited = kind === "port" ? `listen on port ${port}` : `dial ${values.peer}`;
      const exit = await within(realClock, 0, child.exit);
      return deadLink(
        exit
          ? `${exit.description} and did not ${awaited}`
          : `the program did not ${awaited} within ${CONNECT_MS / 1000} s`,
      );
    },
    close() {
      acceptor?.close();
      release();
    },
  };
}

/** `folder` is where a Unix socket may be put that a sandboxed program can reach. */
export async function programLink(
  spec: DutSpec,
  name: string,
  kind: LinkKind,
  folder: string,
  speed = 1,
): Promise<ProgramLink> {
  const suffix = name === MAIN_LINK ? "" : `:${name}`;
  if (kind === "stdio") return stdioLink();
  const hasPrivateDev = Boolean(spec.sandbox || spec["tty-as"]);
  if (kind === "tty")
    return ptyLink(suffix, name === MAIN_LINK ? spec["tty-as"] : undefined, hasPrivateDev, speed);
  return tcpLink(
    kind,
    suffix,
    portRange(spec, name),
    spec.sandbox ? join(folder, `link${suffix}`) : undefined,
  );
}
