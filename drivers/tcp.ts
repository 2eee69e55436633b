import { randomInt } from "node:crypto";
import { type AddressInfo, connect, createServer, type ListenOptions, type Socket } from "node:net";
import { realClock, sleep } from "../core/clock.ts";
import { messageOf, quoted } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { BenchError } from "../core/verdict.ts";

export const LOOPBACK = "127.0.0.1";

export interface Address {
  host: string;
  port: number;
}

export interface PortRange {
  first: number;
  last: number;
}

const isPort = (port: number) => port >= 1 && port <= 65535;

export function parseAddress(text: string, defaultHost?: string): Address {
  const match = /^(?:(?:\[([^\]]+)\]|([^:\s]+)):)?(\d+)$/.exec(text);
  const host = match?.[1] ?? match?.[2] ?? defaultHost;
  const port = Number(match?.[3]);
  if (host && isPort(port)) return { host, port };
  throw new UsageError(
    `${quoted(text)} is not ${defaultHost ? "[HOST:]" : "HOST:"}PORT with a port from 1 to 65535.`,
  );
}

export function parsePorts(text: string): PortRange {
  const match = /^(\d+)(?:-(\d+))?$/.exec(text);
  const first = Number(match?.[1]);
  const last = Number(match?.[2] ?? first);
  if (isPort(first) && isPort(last) && first <= last) return { first, last };
  throw new UsageError(`${quoted(text)} is not a port or a range of ports, such as 51000-55000.`);
}

/**
 * Dials until `signal` aborts, then throws the last refusal. The first connection is kept: most programs
 * accept only once, so there is no probing.
 */
export async function dial(address: Address, signal: AbortSignal): Promise<Socket> {
  for (;;) {
    try {
      return await new Promise<Socket>((resolve, reject) => {
        const socket = connect({ ...address, noDelay: true, allowHalfOpen: true });
        const giveUp = () => socket.destroy(new Error("no answer"));
        signal.addEventListener("abort", giveUp);
        socket.once("error", reject).once("close", () => signal.removeEventListener("abort", giveUp));
        socket.once("connect", () => {
          signal.removeEventListener("abort", giveUp);
          // While nobody listens on a port of the ephemeral range, the kernel may connect us to ourselves.
          if (socket.localPort !== socket.remotePort || socket.localAddress !== socket.remoteAddress)
            resolve(socket);
          else {
            socket.resetAndDestroy();
            reject(new Error("nobody listens"));
          }
        });
      });
    } catch (error) {
      await sleep(realClock, 25);
      if (signal.aborted) throw error;
    }
  }
}

export interface Acceptor {
  port: number;
  /** The next connection, or undefined once `signal` aborts. */
  accept(signal: AbortSignal): Promise<Socket | undefined>;
  close(): void;
}

const MOST_WAITING = 4;

export async function listen(where: ListenOptions): Promise<Acceptor> {
  const waiting: Socket[] = [];
  let wake = () => {};
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => {
    socket.on("error", () => {});
    if (waiting.push(socket) > MOST_WAITING) waiting.shift()?.destroy();
    wake();
  });
  await new Promise<void>((resolve, reject) => {
    const place = where.path ?? `${where.host ?? ""}:${where.port}`;
    server.on("error", (error) => reject(new BenchError(`Cannot listen on ${place}: ${messageOf(error)}.`)));
    server.listen(where, resolve);
  });
  return {
    port: (server.address() as AddressInfo).port,
    async accept(signal) {
      if (waiting.length === 0 && !signal.aborted) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          signal.addEventListener("abort", wake, { once: true });
        });
      }
      return waiting.shift();
    },
    close() {
      for (const socket of waiting.splice(0)) socket.destroy();
      server.close();
    },
  };
}

const reserved = new Set<number>();

/** Below the ephemeral range, and with a low byte under 80 hex, which code with signed bytes survives. */
const anyPort = () => randomInt(40, 125) * 256 + randomInt(128);

/** A port that is free now and that no other rule of ours is given until `release`. */
export async function reservePort(range?: PortRange): Promise<{ port: number; release(): void }> {
  for (let tries = 0; tries < 100; tries++) {
    const port = range ? randomInt(range.first, range.last + 1) : anyPort();
    if (!reserved.has(port)) {
      reserved.add(port);
      const probe = await listen({ host: LOOPBACK, port }).catch(() => undefined);
      probe?.close();
      if (probe) return { port, release: () => reserved.delete(port) };
      reserved.delete(port);
    }
    await sleep(realClock, 10);
  }
  throw new BenchError(`No TCP port is free${range ? ` from ${range.first} to ${range.last}` : ""}.`);
}
