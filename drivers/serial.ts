import type { EventEmitter } from "node:events";
import type { SerialPort } from "serialport";
import { type Clock, realClock, within } from "../core/clock.ts";
import type { Link } from "../core/link.ts";
import { messageOf } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";
import { formatOf, type Line, type Port, serialLink } from "./serial-line.ts";
import { whyNotOpened } from "./serial-trouble.ts";

export type Binding = (typeof SerialPort)["binding"];
type Handle = Awaited<ReturnType<Binding["open"]>>;

const READ_BYTES = 64 * 1024;
const CHECK_MS = 100;
const LAST_BYTES_MS = 1000;

export const systemBinding = async (): Promise<Binding> => (await import("serialport")).SerialPort.binding;

/** The binding waits only for the event last asked for, so reading would stall a long write for good. */
function pollBothWays(poller: EventEmitter & { poll(events?: number): void }): void {
  const poll = poller.poll.bind(poller);
  poller.poll = (events = 0) =>
    poll(events | (poller.listenerCount("readable") && 1) | (poller.listenerCount("writable") && 2));
}

const works = (call: Promise<unknown>): Promise<boolean> =>
  call.then(
    () => true,
    () => false,
  );

async function localPort(handle: Handle, path: string, line: Line): Promise<Port> {
  if ("poller" in handle) pollBothWays(handle.poller);
  const hasSignals = await works(handle.get());
  const tellsBaud = await works(handle.getBaudRate());
  // The binding sets all of them at once.
  let signals = { dtr: line.dtr ?? true, rts: line.rts ?? true, brk: false };
  if (hasSignals && (line.dtr !== undefined || line.rts !== undefined)) await handle.set(signals);
  let lose = () => {};
  let checking: NodeJS.Timeout | undefined;
  let closing: Promise<void> | undefined;
  return {
    hasSignals,
    listen(data, lost) {
      lose = () => closing ?? lost(`${path} went away. Was the adapter unplugged?`);
      const readOn = async () => {
        for (const buffer = Buffer.alloc(READ_BYTES); ; ) {
          const { bytesRead } = await handle.read(buffer, 0, buffer.length);
          if (bytesRead > 0) data(Buffer.from(buffer.subarray(0, bytesRead)));
        }
      };
      readOn().catch(lose);
      // A port that is gone may just read as empty, which would pass for a silent DUT.
      const check = () => (tellsBaud ? handle.getBaudRate() : handle.get()).catch(lose);
      if (tellsBaud || hasSignals) checking = setInterval(check, CHECK_MS).unref();
    },
    write: (bytes) => handle.write(Buffer.from(bytes)).catch(lose),
    drain: () => handle.drain(),
    setBaud: (baudRate) => handle.update({ baudRate }),
    async setSignal(signal, on) {
      const wanted = { ...signals, [signal === "break" ? "brk" : signal]: on };
      await handle.set(wanted);
      signals = wanted;
    },
    close() {
      clearInterval(checking);
      closing ??= (async () => {
        // Bytes that flow control holds back would keep the port from closing.
        const drained = await within(realClock, LAST_BYTES_MS, works(handle.drain()));
        if (drained === undefined) await works(handle.flush());
        await works(handle.close());
      })();
      return closing;
    },
  };
}

/** Opens a port of this host. Tests pass a mock `binding`. */
export async function openSerial(
  { path, ...line }: Line & { path: string },
  binding?: Binding,
  clock: Clock = realClock,
): Promise<Link> {
  const { flow, ...format } = formatOf(line);
  const software = flow === "xonxoff";
  const options = { ...format, rtscts: flow === "rtscts", xon: software, xoff: software };
  let handle: Handle | undefined;
  try {
    handle = await (binding ?? (await systemBinding())).open({ path, baudRate: line.baud, ...options });
    return serialLink(await localPort(handle, path, line), line, clock);
  } catch (error) {
    if (handle) await works(handle.close());
    throw new BenchError(`Cannot open ${path}: ${whyNotOpened(path, messageOf(error))}`);
  }
}
