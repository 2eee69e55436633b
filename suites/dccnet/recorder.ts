import { concat, equal, view } from "../../core/bytes.ts";
import type { Codec } from "../../core/frame.ts";
import type { Received, Wire } from "../../core/wire.ts";
import { codecFor, NO_DATA, nextOpening, type Packet } from "./codec.ts";
import type { DccnetBench } from "./dialect.ts";
import { type Format, formatOf, isStuffed, widthOf } from "./format.ts";
import { makesOddFrame } from "./payload.ts";
import { Station } from "./station.ts";

const SAMPLED_FRAMES = 200;

export type Heard = Packet & { readonly at: number };

export interface RevealingCodec extends Codec<Packet> {
  /** The start of a frame that has not come whole. */
  unfinished: Uint8Array;
}

export function revealingCodec(format: Format): RevealingCodec {
  const { scan } = codecFor(format);
  const codec: RevealingCodec = {
    unfinished: NO_DATA,
    scan(bytes, ended) {
      const frame = scan(bytes, ended);
      codec.unfinished = frame ? NO_DATA : bytes;
      return frame;
    },
  };
  return codec;
}

/** A station that takes what the DUT sends in good part, and keeps it for a rule to judge. */
export class Recorder extends Station {
  readonly heard: Received<Packet>[] = [];
  /** The DUT's data frames, without their repeats. */
  readonly frames: Heard[] = [];
  /** Which of the DUT's frames get an ACK. */
  acknowledges: (packet: Packet) => boolean = () => true;

  constructor(
    readonly bench: DccnetBench,
    wire: Wire<Packet>,
    private readonly codec: RevealingCodec,
    /** What the DUT is to send; absent if it sends a file of its own. */
    readonly file: Uint8Array | undefined,
  ) {
    super(wire, formatOf(bench.dialect), bench.settings.resendPeriod);
  }

  get packets(): Heard[] {
    return this.heard.filter((frame) => frame.kind !== "junk");
  }

  get acks(): Heard[] {
    return this.packets.filter(({ kind }) => kind === "ack");
  }

  get data(): Uint8Array {
    return Buffer.concat(this.received);
  }

  /** Whether as much has come as the DUT was given to send. */
  get hasWholeFile(): boolean {
    const size = this.received.reduce((sum, { length }) => sum + length, 0);
    return this.last?.isEnd || (this.file !== undefined && size >= this.file.length);
  }

  /** The RST with which the DUT gave up, if it has. */
  get reset(): Heard | undefined {
    return this.packets.find(({ kind }) => kind === "rst");
  }

  get unfinished(): Uint8Array {
    return this.codec.unfinished;
  }

  /** The start of what the DUT has sent, in frames or not. */
  get bytes(): Uint8Array {
    return concat(...this.heard.slice(0, SAMPLED_FRAMES).map(({ bytes }) => bytes), this.unfinished);
  }

  /** A function that gives the frames which the DUT has sent since now. */
  mark(): () => Heard[] {
    const from = this.heard.length;
    return () => this.heard.slice(from).filter((frame) => frame.kind !== "junk");
  }

  /** The DUT's frames of even or of odd length, but for those that another broke into. */
  wholePackets(length: "even" | "odd"): Heard[] {
    const isOdd = ({ data }: Packet) => makesOddFrame(this.format, data.length);
    return this.packets.filter(
      (packet) => isOdd(packet) === (length === "odd") && !this.isInterleaved(packet),
    );
  }

  /** Whether another frame starts inside one whose checksum fails. */
  isInterleaved({ bytes, problem }: Packet): boolean {
    const { format, layout, file = NO_DATA } = this;
    if (!problem || isStuffed(format) || view(file).includes(view(layout.opening))) return false;
    return nextOpening(format, bytes, 1) <= bytes.length - layout.opening.length * widthOf(format);
  }

  protected override hear(frame: Received<Packet>): Promise<void> {
    this.heard.push(frame);
    return super.hear(frame);
  }

  /** Nothing damages the DUT's frames on their way, so a wrong checksum is for the rules on checksums. */
  protected override isIntact(packet: Packet): boolean {
    return !this.isInterleaved(packet);
  }

  protected override isWellFormed(): boolean {
    return true;
  }

  protected override isRepeat({ id, data, isEnd }: Packet): boolean {
    return id === this.last?.id && equal(data, this.last.data) && isEnd === this.last.isEnd;
  }

  protected override async onData(packet: Heard): Promise<void> {
    if (!this.isRepeat(packet)) {
      this.accept(packet);
      this.frames.push(packet);
    }
    if (this.acknowledges(packet)) await this.acknowledge(packet);
  }

  protected override onReset(): void {}
}
