import { type Clock, sleep } from "../core/clock.ts";
import { Link } from "../core/link.ts";
import { messageOf } from "../core/text.ts";
import { BenchError, NotApplicable } from "../core/verdict.ts";
import type { EndpointSpec } from "./endpoint-spec.ts";

/** How a serial line is set up: the keys of the target file, with the speed settled. */
export type Line = EndpointSpec & { baud: number };

export type Signal = "dtr" | "rts" | "break";

/** An open serial port, on this host or another. */
export interface Port {
  /** A virtual port has no modem lines, and no UART to see a framing error. */
  readonly hasSignals: boolean;
  /** Called once. `lost` says why the port is gone. */
  listen(data: (bytes: Uint8Array) => void, lost: (why: string) => void): void;
  write(bytes: Uint8Array): Promise<void>;
  /** Settles when what was written has been handed to the hardware. */
  drain(): Promise<void>;
  setBaud(baud: number): Promise<void>;
  setSignal(signal: Signal, on: boolean): Promise<void>;
  close(): Promise<void>;
}

/** Some programs flush their input just after they speak; a virtual port answers faster than that. */
const TURNAROUND_MS = 2;
/** How long a USB adapter may still hold bytes that its driver calls sent. */
const ADAPTER_MS = 20;

export const formatOf = (line: Line) => ({
  dataBits: line["data-bits"] === 7 ? (7 as const) : (8 as const),
  parity: line.parity ?? "none",
  stopBits: line["stop-bits"] === 2 ? (2 as const) : (1 as const),
  flow: line.flow ?? "none",
});

/** Such as "115200 8N1". */
export function describeLine(line: Line): string {
  const { dataBits, parity, stopBits, flow } = formatOf(line);
  const control = flow === "none" ? "" : ` ${flow}`;
  return `${line.baud} ${dataBits}${parity.charAt(0).toUpperCase()}${stopBits}${control}`;
}

export function serialLink(port: Port, line: Line, clock: Clock): Link {
  const { dataBits, parity, stopBits } = formatOf(line);
  const msPerByte = ((1 + dataBits + (parity === "none" ? 0 : 1) + stopBits) * 1000) / line.baud;
  const method = port.hasSignals ? (line["framing-error"] ?? "break") : "none";
  let heardAt = Number.NEGATIVE_INFINITY;
  let busyUntil = 0;
  let queue = Promise.resolve();

  /** A port does one thing at a time, and nothing once it is gone. */
  const inTurn = (job: () => Promise<void>): Promise<void> => {
    const done = queue.then(() => (link.end ? undefined : job()));
    queue = done.catch(() => {});
    return done;
  };
  const put = (bytes: Uint8Array) => {
    busyUntil = Math.max(busyUntil, clock.now()) + bytes.length * msPerByte;
    return port.write(bytes);
  };
  const untilSent = async () => {
    await port.drain();
    await sleep(clock, Math.max(0, busyUntil - clock.now()) + ADAPTER_MS);
  };
  const write = async (bytes: Uint8Array) => {
    if (clock.now() < heardAt + TURNAROUND_MS) await sleep(clock, TURNAROUND_MS);
    await put(bytes);
  };
  // Either way the line is low where the DUT looks for a stop bit.
  const spoilStopBit = async () => {
    await untilSent();
    const disturb = (on: boolean) =>
      method === "break"
        ? port.setSignal("break", on)
        : port.setBaud(on ? Math.ceil(line.baud / 2) : line.baud);
    await disturb(true).catch((error: unknown) => {
      const cure = method === "break" ? "a break (try framing-error: baud)" : "a change of baud rate";
      throw new NotApplicable(`This link cannot make ${cure}: ${messageOf(error)}`);
    });
    if (method === "baud") await put(Uint8Array.of(0)).then(untilSent);
    await sleep(clock, 2 * msPerByte);
    await disturb(false);
    await sleep(clock, 2 * msPerByte);
  };
  const benchTrouble = (error: unknown) => {
    if (link.end instanceof Error) throw link.end;
    throw error instanceof NotApplicable ? error : new BenchError(messageOf(error));
  };

  const link: Link = new Link({
    msPerByte,
    write: (bytes) => inTurn(() => write(bytes)),
    close: () => port.close(),
    lineError: method === "none" ? undefined : () => inTurn(spoilStopBit).catch(benchTrouble),
    setModemLine: port.hasSignals
      ? (name, on) => inTurn(() => port.setSignal(name, on)).catch(benchTrouble)
      : undefined,
  });
  port.listen(
    (bytes) => {
      heardAt = clock.now();
      link.deliver(bytes);
    },
    (why) => {
      link.finish(new BenchError(why));
      // While it is held open, an adapter that comes back cannot have its old name.
      void port.close();
    },
  );
  return link;
}
