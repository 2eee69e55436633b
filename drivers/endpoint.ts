import type { Socket } from "node:net";
import type { Link } from "../core/link.ts";
import type { DutRecord } from "../core/record.ts";
import { messageOf } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";
import type { EndpointSpec } from "./endpoint-spec.ts";
import { openSerial } from "./serial.ts";
import { streamLink } from "./stream.ts";
import { type Acceptor, dial, LOOPBACK, listen, parseAddress } from "./tcp.ts";
import { timeLimit } from "./time-limit.ts";

const DIAL_MS = 5000;
const ACCEPT_MS = 60_000;

/** A port or address behind which something stays up. Its link is kept from rule to rule. */
export interface Endpoint {
  readonly record: DutRecord;
  /** The link, made anew if it has ended, or with `anew` where that does no harm. */
  open(signal: AbortSignal, anew?: boolean): Promise<Link>;
  close(): Promise<void>;
}

interface Opener {
  record: DutRecord;
  /** Opening a serial port resets many boards, so it is never closed on suspicion. */
  mayReopen: boolean;
  open(signal: AbortSignal): Promise<Link>;
  close?(): void;
}

const socketLink = (socket: Socket) => streamLink(socket, socket, () => "the DUT closed the connection");

function serialOpener(path: string, baud: number): Opener {
  return {
    record: { link: "serial", dut: path, details: { line: `${baud} 8N1` } },
    mayReopen: false,
    open: () => openSerial({ path, baud }),
  };
}

function dialler(where: string): Opener {
  const address = parseAddress(where);
  return {
    record: { link: "tcp", dut: where, details: { connection: "dialled by linkproof" } },
    mayReopen: true,
    open: (signal) =>
      dial(address, timeLimit(DIAL_MS, signal)).then(socketLink, (error) => {
        throw new BenchError(`Cannot connect to ${where}: ${messageOf(error)}.`);
      }),
  };
}

function listener(where: string): Opener {
  const address = parseAddress(where, LOOPBACK);
  const place = `${address.host}:${address.port}`;
  let acceptor: Acceptor | undefined;
  return {
    record: { link: "tcp", dut: place, details: { connection: "dialled by the DUT" } },
    mayReopen: true,
    async open(signal) {
      acceptor ??= await listen(address);
      const socket = await acceptor.accept(timeLimit(ACCEPT_MS, signal));
      if (!socket) throw new BenchError(`Nobody connected to ${place} within ${ACCEPT_MS / 1000} s.`);
      return socketLink(socket);
    },
    close() {
      acceptor?.close();
      acceptor = undefined;
    },
  };
}

export function endpoint(spec: EndpointSpec, defaultBaud: number): Endpoint {
  const opener = spec.serial
    ? serialOpener(spec.serial, spec.baud ?? defaultBaud)
    : spec.connect
      ? dialler(spec.connect)
      : listener(String(spec.listen));
  let link: Link | undefined;
  return {
    record: opener.record,
    async open(signal, anew = false) {
      if (link && !link.end && !(anew && opener.mayReopen)) return link;
      await link?.close();
      link = await opener.open(signal);
      return link;
    },
    async close() {
      await link?.close();
      opener.close?.();
    },
  };
}
