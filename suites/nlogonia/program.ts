import { latin1 } from "../../core/bytes.ts";
import type { Codec, Frame } from "../../core/frame.ts";
import { nextFrame } from "../../core/serve.ts";
import type { Peer } from "../../core/suite.ts";
import { count } from "../../core/text.ts";
import { print } from "../exercise/program.ts";
import { type Packet, readPacket } from "./codec.ts";
import { END_OF_TRANSMISSION, type Settings } from "./settings.ts";

/** Whatever has arrived: a frame for each of millions of lines would take too long. */
const bulkCodec: Codec<Frame> = {
  // The wire counts unread bytes toward a flood, beyond this many.
  longest: 64 * 1024 * 1024,
  scan: (bytes) => ({ kind: "line", bytes, label: count(bytes.length, "byte") }),
};

/** The reference role. */
export class Program {
  protected readonly characters = new Map<number, string>();

  async run({ wire: open, settings }: Peer<Settings>): Promise<void> {
    const wire = open(bulkCodec);
    const end = String.fromCharCode(settings.endOfInput ?? END_OF_TRANSMISSION);
    let unfinished = "";
    for (;;) {
      const part = await nextFrame(wire);
      // An input that ends by itself may lack its last line break.
      const [text = "", afterEnd] = (part ? latin1(part.bytes) : `\n${end}`).split(end);
      const lines = (unfinished + text).split("\n");
      unfinished = lines.pop() ?? "";
      for (const packet of lines.map(readPacket)) if (packet) this.take(packet);
      if (afterEnd !== undefined) break;
    }
    await print(wire, `${this.message()}\n`);
  }

  protected take({ number, character }: Packet): void {
    this.characters.set(number, character);
  }

  protected message(): string {
    const numbers = Float64Array.from(this.characters.keys()).sort();
    return Array.from(numbers, (number) => this.characters.get(number)).join("");
  }
}
