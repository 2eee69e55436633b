import type { Socket } from "node:net";
import { realClock, sleep } from "../core/clock.ts";
import type { Link } from "../core/link.ts";
import type { DutRecord } from "../core/record.ts";
import { messageOf, seconds } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";
import type { EndpointSpec } from "./endpoint-spec.ts";
import { type Binding, openSerial } from "./serial.ts";
import { describeLine, type Line } from "./serial-line.ts";
import { type Adapter, findAgain, listAdapters, parseChoice, pickAdapter } from "./serial-ports.ts";
import { openRemote } from "./serial-remote.ts";
import { shaped } from "./serial-shaping.ts";
import { streamLink } from "./stream.ts";
import { type Acceptor, type Address, dial, LOOPBACK, listen, parseAddress } from "./tcp.ts";
import { timeLimit } from "./time-limit.ts";

const DIAL_MS = 5000;
const ACCEPT_MS = 60_000;
const RETRY_MS = 50;

/** A port or address behind which something stays up. Its link is kept from rule to rule. */
export interface Endpoint {
  readonly record: DutRecord;
  /**
   * The link, made anew if it has ended, or with `anew` where that does no harm. What cannot be opened is
   * tried again for `patienceMs`.
   */
  open(signal: AbortSignal, anew?: boolean, patienceMs?: number): Promise<Link>;
  close(): Promise<void>;
}

interface Opener {
  record: DutRecord;
  /** Whether an open link must be replaced. Opening a serial port resets many boards, so it never is. */
  isSpent(suspected: boolean): boolean;
  open(signal: AbortSignal): Promise<Link>;
  close?(): void;
}

const connection = (address: Address, name: string, signal: AbortSignal) =>
  dial(address, timeLimit(DIAL_MS, signal)).catch((error: unknown) => {
    throw new BenchError(`Cannot connect to ${name}: ${messageOf(error)}.`);
  });

function serialOpener(name: string, line: Line, binding?: Binding): Opener {
  const { remote } = parseChoice(name);
  const details: DutRecord["details"] = { line: describeLine(line) };
  let adapter: Adapter | undefined;
  return {
    record: { link: "serial", dut: name, details },
    isSpent: () => false,
    async open(signal) {
      if (remote) return openRemote(await connection(remote, name, signal), name, line);
      const all = await listAdapters(binding);
      const found = adapter ? findAgain(adapter, all) : pickAdapter(name, all);
      const link = await openSerial({ ...line, path: found.path }, binding);
      adapter = found;
      if (found.usb) details.adapter = [found.name, found.usb, found.serialNumber].filter(Boolean).join(" ");
      return link;
    },
  };
}

function tcpOpener(place: string, dialler: string, next: (signal: AbortSignal) => Promise<Socket>): Opener {
  let socket: Socket | undefined;
  return {
    record: { link: "tcp", dut: place, details: { connection: `dialled by ${dialler}` } },
    // Once a rule has ended its input, a connection cannot carry another.
    isSpent: (suspected) => suspected || !socket?.writable,
    async open(signal) {
      socket = await next(signal);
      return streamLink(socket, socket, () => "the DUT closed the connection");
    },
  };
}

function dialler(where: string): Opener {
  const address = parseAddress(where);
  return tcpOpener(where, "linkproof", (signal) => connection(address, where, signal));
}

function listener(where: string): Opener {
  const address = parseAddress(where, LOOPBACK);
  const place = `${address.host}:${address.port}`;
  let acceptor: Acceptor | undefined;
  return {
    ...tcpOpener(place, "the DUT", async (signal) => {
      acceptor ??= await listen(address);
      const socket = await acceptor.accept(timeLimit(ACCEPT_MS, signal));
      if (!socket) throw new BenchError(`Nobody connected to ${place} within ${ACCEPT_MS / 1000} s.`);
      return socket;
    }),
    close() {
      acceptor?.close();
      acceptor = undefined;
    },
  };
}

/** Tests pass a mock `binding`. */
export function endpoint(spec: EndpointSpec, defaultBaud: number, binding?: Binding): Endpoint {
  const opener = spec.serial
    ? serialOpener(spec.serial, { ...spec, baud: spec.baud ?? defaultBaud }, binding)
    : spec.connect
      ? dialler(spec.connect)
      : listener(String(spec.listen));
  if (spec.pace) opener.record.details.pace = String(spec.pace);
  if (spec.echo) opener.record.details.echo = "dropped";
  let link: Link | undefined;
  return {
    record: opener.record,
    async open(signal, anew = false, patienceMs = 0) {
      if (link && !link.end && !opener.isSpent(anew)) return link;
      const loss = link?.end instanceof Error && link.end.message;
      await link?.close();
      for (const deadline = realClock.now() + patienceMs; ; await sleep(realClock, RETRY_MS)) {
        try {
          link = shaped(await opener.open(signal), spec);
          return link;
        } catch (error) {
          if (!(error instanceof BenchError) || signal.aborted) throw error;
          if (realClock.now() < deadline) continue;
          const waited = `${loss} It was not back within ${seconds(patienceMs)}.`;
          throw loss && patienceMs > 0 ? new BenchError(`${waited} ${error.message}`) : error;
        }
      }
    },
    async close() {
      await link?.close();
      opener.close?.();
    },
  };
}
