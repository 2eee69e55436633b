import type { Session } from "../../core/bench.ts";
import { concat, equal, view } from "../../core/bytes.ts";
import { slack } from "../../core/clock.ts";
import type { Codec, Frame } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { fail, RESENDS } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import { ack, codecFor, encode, NO_DATA, nextOpening, type Packet } from "./codec.ts";
import { END, formatOf, isStuffed, widthOf } from "./format.ts";
import { Station } from "./node.ts";
import { line } from "./payload.ts";
import type { DccnetBench } from "./settings.ts";

/** Between our writes, so that a DUT which takes one frame per read breaks only the rule on that. */
const PACE_MS = 40;
/** How often a watcher is called while bytes may be coming that make no frame. */
const LOOK_MS = 100;

export type Heard = Packet & { readonly at: number };

/** Our end of a rule's exchange. It takes what the DUT sends in good part, and keeps it for the rule to judge. */
export class Probe extends Station {
  readonly heard: Received<Packet>[] = [];
  /** The DUT's data frames, without their repeats. */
  readonly frames: Heard[] = [];
  /** What the DUT has acknowledged, and how many copies of each we sent. */
  readonly delivered: { data: Uint8Array; copies: number }[] = [];
  /** Which of the DUT's frames get an ACK. */
  acknowledges: (packet: Packet) => boolean = () => true;
  /** Called at every turn of a wait; it may end the exchange by throwing. */
  watch: (() => void) | undefined;
  hasEnded = false;
  private lastWriteAt: number;

  /** Starts the DUT with `file` to send. */
  static async start(bench: DccnetBench, file: Uint8Array): Promise<Probe> {
    const { scan } = codecFor(bench.dialect);
    const unfinished = { bytes: NO_DATA };
    const codec: Codec<Packet> = {
      scan(bytes, ended) {
        const frame = scan(bytes, ended);
        unfinished.bytes = frame ? NO_DATA : bytes;
        return frame;
      },
    };
    const session = await bench.start(codec, { files: [{ name: "in.txt", bytes: file }] });
    return new Probe(bench, session, bench.dut.takesFiles ? file : undefined, unfinished);
  }

  private constructor(
    readonly bench: DccnetBench,
    readonly session: Session<Packet>,
    /** Absent if the DUT sends a file of its own. */
    readonly file: Uint8Array | undefined,
    /** The start of a frame that has not come whole. */
    readonly unfinished: { readonly bytes: Uint8Array },
  ) {
    super(session.wire, formatOf(bench.dialect), bench.settings.resendPeriod);
    const firstId = bench.dialect.firstId ?? 0;
    this.nextId = firstId;
    this.lastWriteAt = bench.clock.now();
    // A DUT that stays up keeps its last ID, so it gets an even number of frames.
    session.onLeave(async (wire) => {
      if (this.nextId === firstId) return;
      await wire.send(this.frame(this.line()));
      await wire.poll(this.period, ({ kind }) => kind === "ack");
    });
  }

  get packets(): Heard[] {
    return this.heard.filter((frame) => frame.kind !== "junk");
  }

  get data(): Uint8Array {
    return Buffer.concat(this.received);
  }

  /** Whether as much has come as the DUT was given to send. */
  get hasWholeFile(): boolean {
    const size = this.received.reduce((sum, { length }) => sum + length, 0);
    return this.last?.isEnd || (this.file !== undefined && size >= this.file.length);
  }

  /** All that the DUT has sent. */
  get bytes(): Uint8Array {
    return concat(...this.heard.slice(0, 200).map(({ bytes }) => bytes), this.unfinished.bytes);
  }

  line(size?: number): Uint8Array {
    return line(this.bench.random, this.format, size);
  }

  override frame(data = this.line(), isEnd = false): Packet {
    const flags = (this.bench.dialect.dataFlags ?? this.layout.dataFlags) | (isEnd ? END : 0);
    return encode(this.format, { id: this.nextId, flags, data });
  }

  ackFor({ id }: Packet): Packet {
    return ack(this.format, this.bench.dialect.ackId === "the next ID" ? id ^ 1 : id);
  }

  override acknowledge(packet: Packet): Promise<void> {
    return this.transmit(this.ackFor(packet));
  }

  /** Sends frames in one write. */
  override async transmit(...frames: Frame[]): Promise<void> {
    await this.wire.pause(this.lastWriteAt + PACE_MS - this.wire.clock.now());
    await this.wire.sendTogether(...frames);
    this.lastWriteAt = this.wire.clock.now();
  }

  /** Keeps the exchange going until `found` gives something, for `ms` at most. */
  async until<T>(ms: number, found: () => T | false | undefined): Promise<T | undefined> {
    const deadline = this.wire.clock.now() + ms;
    for (let isOpen = true; ; ) {
      this.watch?.();
      const result = found();
      const left = deadline - this.wire.clock.now();
      if (result || left <= 0 || !isOpen) return result || undefined;
      isOpen = await this.step(Math.min(left, this.watch ? LOOK_MS : this.period));
    }
  }

  /** As `until`, for a deadline that the DUT must meet. */
  within<T>(ms: number, found: () => T | false | undefined): Promise<T | undefined> {
    return this.until(ms + slack(this.wire.clock, ms), found);
  }

  async idle(ms: number): Promise<void> {
    await this.until(ms, () => false);
  }

  /** A function that gives the frames which the DUT has sent since now. */
  mark(): () => Heard[] {
    const from = this.heard.length;
    return () => this.heard.slice(from).filter((frame) => frame.kind !== "junk");
  }

  /** A function that gives the ACK for `packet`, if one has come since now. */
  watchForAck(packet: Packet): () => Heard | undefined {
    const since = this.mark();
    return () => since().find((frame) => frame.kind === "ack" && this.confirms(frame, packet));
  }

  /** Sends a frame, and resends it, until the DUT acknowledges it. False if it never does. */
  async tryToDeliver(packet = this.frame(), resends = RESENDS): Promise<boolean> {
    if (this.pending?.packet !== packet) await this.offer(packet);
    await this.until(Number.POSITIVE_INFINITY, () => (this.pending?.resends ?? resends) >= resends);
    if (this.pending) this.pending.dueAt = Number.POSITIVE_INFINITY;
    const isDelivered = await this.within(this.period, () => !this.pending);
    this.pending = undefined;
    return isDelivered ?? false;
  }

  /** As `tryToDeliver`, but no ACK is a violation. `occasion` completes "an ACK for data 1". */
  async deliver(packet = this.frame(), occasion = "", resends = RESENDS): Promise<void> {
    const since = this.mark();
    if (await this.tryToDeliver(packet, resends)) return;
    const other = since().findLast(({ kind }) => kind !== "data");
    const nothing = other ? `only ${other.label}` : "none";
    const tries = `${nothing} in ${count(resends, "resend")}`;
    fail({
      expected: `an ACK for ${packet.label} ${occasion}`.trim(),
      observed: this.wire.closed ? `${nothing}, then ${this.wire.closed}` : tries,
      doubtful: true,
    });
  }

  /** Takes a frame that the rule sent in its own way as acknowledged. */
  override onConfirmed(packet: Packet): void {
    this.delivered.push({ data: packet.data, copies: 1 + (this.pending?.resends ?? 0) });
    this.hasEnded ||= packet.isEnd;
    super.onConfirmed(packet);
  }

  /** Records that the frame last delivered may have reached the DUT `more` further times. */
  countCopies(more: number): void {
    const last = this.delivered.at(-1);
    if (last) last.copies += more;
  }

  /** Whether another frame starts inside one whose checksum fails. */
  isInterleaved({ bytes, problem }: Packet): boolean {
    const lastStart = bytes.length - this.layout.opening.length * widthOf(this.format);
    if (!problem || isStuffed(this.format) || view(this.file ?? NO_DATA).includes(view(this.layout.opening)))
      return false;
    return nextOpening(this.format, bytes, 1) <= lastStart;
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

  protected override confirms(answer: Packet, packet: Packet): boolean {
    return this.bench.dialect.ackId === "any ID" || answer.id === this.ackFor(packet).id;
  }

  protected override async onData(packet: Heard): Promise<void> {
    if (
      packet.id !== this.last?.id ||
      !equal(packet.data, this.last.data) ||
      packet.isEnd !== this.last.isEnd
    ) {
      this.accept(packet);
      this.frames.push(packet);
    }
    if (this.acknowledges(packet)) await this.acknowledge(packet);
  }

  protected override onReset(): void {}
}
