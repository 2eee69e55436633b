import { view } from "../../core/bytes.ts";
import type { Peer } from "../../core/suite.ts";
import { count } from "../../core/text.ts";
import { check, succeeds } from "../../core/verdict.ts";
import { type Bit, is, type LinkFrame, other } from "./codec.ts";
import { FROM_RECEIVER, FROM_SENDER, type LinkCodes } from "./editions.ts";
import { NAME, parameterOf, readData, SIZE } from "./packets.ts";
import { readSize } from "./sizes.ts";
import { type Heard, Station } from "./station.ts";

const PATIENCE_MS = 60_000;

type Keeper = Pick<Peer, "store" | "progress">;

/** The reference receiver. */
export class Receiver extends Station {
  /** N(s) of the next new frame. */
  protected expected: Bit = 0;
  protected start: Uint8Array | undefined;
  protected pieces: Uint8Array[] = [];
  protected hasEnded = false;
  private bytesTaken = 0;

  async receive(keeper: Keeper): Promise<void> {
    for (let frame = await this.nextCommand(); frame.kind !== "DISC"; frame = await this.nextCommand()) {
      if (frame.kind === "SET") await this.onSet();
      else await this.onInformation(frame, keeper);
    }
    await this.close();
    check(this.hasEnded, { expected: "an END packet", observed: "DISC" });
  }

  protected nextCommand(): Promise<Heard> {
    const ms = Math.max(PATIENCE_MS, this.timeoutMs * (this.retries + 2));
    return this.wire.expect("the sender's next frame", ms, is("SET", "I", "DISC"));
  }

  protected onSet(): Promise<void> {
    return this.reply("ua");
  }

  protected async onInformation(frame: LinkFrame, keeper: Keeper): Promise<void> {
    if (frame.number !== this.expected) return this.onDuplicate(frame, keeper);
    if (!frame.data || !this.isSound(frame, frame.data)) return this.onDamaged(frame);
    this.expected = other(this.expected);
    await this.reply(`rr${this.expected}`);
    this.take(frame.data, keeper);
  }

  /** A frame that lost its tail passes BCC2 one time in 256; the packet's own length shows it. */
  protected isSound(frame: LinkFrame, packet: Uint8Array): boolean {
    const { length, content } = readData(packet, this.framing.packets);
    return !frame.problem && (packet[0] !== this.framing.packets.data || content.length >= length);
  }

  protected onDuplicate(_frame: LinkFrame, _keeper: Keeper): Promise<void> {
    return this.reply(`rr${this.expected}`);
  }

  protected onDamaged(_frame: LinkFrame): Promise<void> {
    return this.reply(`rej${this.expected}`);
  }

  protected take(packet: Uint8Array, keeper: Keeper): void {
    const { packets } = this.framing;
    if (packet[0] === packets.start) this.start = packet;
    else if (packet[0] === packets.end) this.store(keeper);
    else if (packet[0] === packets.data) {
      const { length, content } = readData(packet, packets);
      this.pieces.push(content.subarray(0, length));
      this.bytesTaken += length;
      keeper.progress(
        this.bytesTaken,
        this.announcedSizes().find((size) => size >= this.bytesTaken),
      );
    }
  }

  protected store(keeper: Keeper): void {
    const bytes = Buffer.concat(this.pieces);
    const name = this.start && parameterOf(this.start, NAME);
    keeper.store(bytes, (name && view(name).toString().split("\0")[0]) || undefined);
    check(this.announcedSizes().includes(bytes.length), {
      expected: "a file of the size that START gives",
      observed: count(bytes.length, "byte"),
    });
    this.hasEnded = true;
  }

  protected reply(code: keyof LinkCodes): Promise<void> {
    return this.wire.send(this.encode(FROM_SENDER, code));
  }

  /** The file is safe by now, and nobody repeats the last UA, so its loss is no failure. */
  protected async close(): Promise<void> {
    const disc = this.encode(FROM_RECEIVER, "disc");
    const untilUa = async () => {
      while ((await this.command(disc, "UA for DISC", is("UA", "DISC"))).kind === "DISC");
    };
    await succeeds(untilUa());
  }

  private announcedSizes(): number[] {
    const value = this.start && parameterOf(this.start, SIZE);
    return value ? readSize(value).map(({ size }) => size) : [];
  }
}
