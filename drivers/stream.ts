import type { Readable, Writable } from "node:stream";
import { Link } from "../core/link.ts";

/** Says why a stream ended. It may take a moment to find out, as when a program is just exiting. */
export type EndReason = () => Promise<string> | string;

/** A link over a socket or a pair of pipes. */
export function streamLink(input: Readable, output: Writable, endReason: EndReason): Link {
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
