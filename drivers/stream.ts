import { Socket } from "node:net";
import type { Readable, Writable } from "node:stream";
import { Link } from "../core/link.ts";

/** Says why a stream ended. It may take a moment to find out, as when a program is just exiting. */
export type EndReason = () => Promise<string> | string;

/** A link over a socket or a pair of pipes. With `resets`, a TCP connection that the other side has ended is reset. */
export function streamLink(input: Readable, output: Writable, endReason: EndReason, resets = false): Link {
  const link = new Link({
    write(bytes) {
      if (!output.writable || output.write(bytes)) return undefined;
      return new Promise((resolve) => {
        const done = () => {
          output.off("drain", done).off("close", done);
          resolve();
        };
        output.on("drain", done).on("close", done);
      });
    },
    endInput: () => output.end(),
    close() {
      // Whoever closes first keeps its port for a minute, so the next start could not bind it. A reset frees it.
      if (resets && input instanceof Socket && input.readableEnded && input.writable) input.resetAndDestroy();
      output.destroy();
      input.destroy();
    },
  });
  // A reset or a broken pipe is the other side going away, which the end of its output reports.
  output.on("error", () => {});
  input.on("error", () => {});
  input.on("data", (bytes: Buffer) => link.deliver(bytes));
  const ended = async () => link.finish(await endReason());
  input.once("end", ended).once("close", ended);
  return link;
}

/** A link that never came up, through the other side's doing. */
export function deadLink(reason: string): Link {
  const link = new Link({ write() {}, close() {} });
  link.finish(reason);
  return link;
}
