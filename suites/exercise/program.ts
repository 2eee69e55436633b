// What the reference roles of the message exercises share.

import { ascii, latin1 } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import { nextFrame } from "../../core/serve.ts";
import type { Wire } from "../../core/wire.ts";
import { typed } from "./codec.ts";

/** The next line without its line break, or undefined once the input has ended. */
export async function readLine(wire: Wire<Frame>): Promise<string | undefined> {
  let line = "";
  while (!line.endsWith("\n")) {
    const part = await nextFrame(wire);
    if (!part) return line || undefined;
    line += latin1(part.bytes);
  }
  return line.replace(/\r?\n$/, "");
}

/** Prints also after its input has ended, when a wire sends no more. */
export async function print(wire: Wire<Frame>, text: string): Promise<void> {
  await (wire.closed ? wire.link.transport.write(ascii(text)) : wire.send(typed(text)));
}
