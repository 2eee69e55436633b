import { promisify } from "node:util";
import type { SerialPort } from "serialport";
import { realClock, sleep } from "../core/clock.ts";
import { Link } from "../core/link.ts";
import { messageOf } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";

export interface SerialOptions {
  path: string;
  baud: number;
}

type Binding = (typeof SerialPort)["binding"];

const BITS_PER_BYTE = 10;

/** Opens a port as 8N1. Tests pass a mock `binding`. */
export async function openSerial({ path, baud }: SerialOptions, binding?: Binding): Promise<Link> {
  const { SerialPort } = await import("serialport");
  const port = new SerialPort({ path, baudRate: baud, autoOpen: false, ...(binding && { binding }) });
  try {
    await promisify(port.open.bind(port))();
  } catch (error) {
    throw new BenchError(`Cannot open ${path}: ${messageOf(error).replace(/^Error: /, "")}.`);
  }
  let heardSinceWrite = false;
  const link = new Link({
    msPerByte: (BITS_PER_BYTE * 1000) / baud,
    async write(bytes) {
      // Some programs flush their input just after they speak; a virtual port answers faster than that.
      if (heardSinceWrite) await sleep(realClock, 2);
      heardSinceWrite = false;
      if (!port.isOpen) return;
      await new Promise<void>((resolve, reject) => {
        port.write(bytes, (error) => (error ? reject(error) : resolve()));
      });
    },
    close: () => new Promise((resolve) => (port.isOpen ? port.close(() => resolve()) : resolve())),
  });
  const lost = () => link.finish(new BenchError(`${path} went away. Was the adapter unplugged?`));
  port.on("close", lost).on("error", lost);
  port.on("data", (bytes: Buffer) => {
    heardSinceWrite = true;
    link.deliver(bytes);
  });
  return link;
}
