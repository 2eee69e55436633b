import { chunks } from "../../core/bytes.ts";
import type { NamedFile } from "../../core/dut.ts";
import { type Bit, is, type LinkFrame, other } from "./codec.ts";
import { FROM_RECEIVER, FROM_SENDER } from "./editions.ts";
import { encodeControl, encodeData, NAME, type Parameter, SIZE } from "./packets.ts";
import { encodeSize } from "./sizes.ts";
import { type Heard, Station } from "./station.ts";

const LONGEST_VALUE = 255;

/** The reference sender. */
export class Sender extends Station {
  /** N(s) of the next new frame. */
  protected number: Bit = 0;

  async transfer(file: NamedFile, progress?: (bytes: number) => void): Promise<void> {
    await this.open();
    for (const [index, packet] of this.packetsOf(file).entries()) {
      await this.deliver(packet);
      progress?.(Math.min(file.bytes.length, index * this.settings.packetSize));
    }
    await this.close();
  }

  protected async open(): Promise<void> {
    await this.command(this.encode(FROM_SENDER, "set"), "UA for SET", is("UA"));
  }

  protected packetsOf(file: NamedFile): Uint8Array[] {
    const { packets } = this.framing;
    const parameters = this.parametersOf(file);
    return [
      encodeControl(packets.start, parameters),
      ...chunks(file.bytes, this.settings.packetSize).map((piece, index) =>
        encodeData(packets, index, piece),
      ),
      encodeControl(packets.end, parameters),
    ];
  }

  protected parametersOf({ name, bytes }: NamedFile): Parameter[] {
    return [
      { type: SIZE, value: encodeSize(bytes.length, this.settings.sizeEncoding ?? "be4") },
      { type: NAME, value: Buffer.from(name).subarray(0, LONGEST_VALUE) },
    ];
  }

  protected async deliver(packet: Uint8Array): Promise<void> {
    const frame = this.information(packet);
    await this.command(frame, `RR for ${frame.label}`, (reply) => this.isAnswerTo(frame, reply));
    this.number = other(this.number);
  }

  protected information(packet: Uint8Array): LinkFrame {
    return this.encode(FROM_SENDER, `i${this.number}`, packet);
  }

  protected isAnswerTo(frame: LinkFrame, reply: Heard): boolean {
    return reply.kind === (reply.number === frame.number ? "REJ" : "RR");
  }

  protected async close(): Promise<void> {
    await this.command(this.encode(FROM_SENDER, "disc"), "DISC for DISC", is("DISC"));
    await this.wire.send(this.encode(FROM_RECEIVER, "ua"));
  }
}
