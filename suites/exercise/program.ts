// What the reference roles of the message exercises share.
import { ascii, latin1 } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import type { Wire } from "../../core/wire.ts";
import { typed } from "./codec.ts";
import { TIME_LIMIT_MS } from "./settings.ts";

/** What is typed next, however long that takes, or undefined once the input has ended. */
export async function nextInput(wire: Wire<Frame>): Promise<Frame | undefined> {
  for (;;) {
    const frame = await wire.poll(TIME_LIMIT_MS);
    if (frame || wire.closed) return frame;
  }
}

/** The next line without its line break, or undefined once the input has ended. */
export async function readLine(wire: Wire<Frame>): Promise<string | undefined> {
  let line = "";
  while (!line.endsWith("\n")) {
    const part = await nextInput(wire);
    if (!part) return line || undefined;
    line += latin1(part.bytes);
  }
  return line.replace(/\r?\n$/, "");
}

/** Prints also after its input has ended, when a wire sends no more. */
export async function print(wire: Wire<Frame>, text: string): Promise<void> {
  await (wire.closed ? wire.link.transport.write(ascii(text)) : wire.send(typed(text)));
}
