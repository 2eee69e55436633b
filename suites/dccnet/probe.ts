import type { Session } from "../../core/bench.ts";
import { slack } from "../../core/clock.ts";
import type { Frame } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { fail, RESENDS } from "../../core/verdict.ts";
import { ack, encode, type Packet } from "./codec.ts";
import type { DccnetBench } from "./dialect.ts";
import { END } from "./format.ts";
import { line } from "./payload.ts";
import { type Heard, Recorder, type RevealingCodec, revealingCodec } from "./recorder.ts";

/** Between our writes, so that a DUT which takes one frame per read breaks only the rule on that. */
const PACE_MS = 40;
/** How often a watcher is called while bytes may be coming that make no frame. */
const LOOK_MS = 100;

/** Our end of a rule's exchange: it sends in the DUT's dialect, and keeps the exchange going while a rule waits. */
export class Probe extends Recorder {
  /** What the DUT has acknowledged, and how many copies of each we sent. */
  readonly delivered: { data: Uint8Array; copies: number }[] = [];
  /** Called at every turn of a wait; it may end the exchange by throwing. */
  watch: (() => void) | undefined;
  hasEnded = false;
  private lastWriteAt: number;

  /** Starts the DUT with `file` to send. */
  static async start(bench: DccnetBench, file: Uint8Array): Promise<Probe> {
    const codec = revealingCodec(bench.dialect);
    const session = await bench.start(codec, { files: [{ name: "in.txt", bytes: file }] });
    return new Probe(bench, session, codec, bench.dut.takesFiles ? file : undefined);
  }

  private constructor(
    bench: DccnetBench,
    readonly session: Session<Packet>,
    codec: RevealingCodec,
    file: Uint8Array | undefined,
  ) {
    super(bench, session.wire, codec, file);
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

  /** A function that gives the ACK for `packet`, if one has come since now. */
  watchForAck(packet: Packet): () => Heard | undefined {
    const since = this.mark();
    return () => since().find((frame) => frame.kind === "ack" && this.confirms(frame, packet));
  }

  /** Sends a frame, and resends it, until the DUT acknowledges it. False if it never does. */
  async tryToDeliver(packet = this.frame(), resends = RESENDS): Promise<boolean> {
    if (this.pending?.packet !== packet) await this.offer(packet);
    await this.until(Number.POSITIVE_INFINITY, () => (this.pending?.resends ?? resends) >= resends);
    this.stopResending();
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
    const expected = `an ACK for ${packet.label} ${occasion}`.trim();
    this.failSilent(expected, nothing, `in ${count(resends, "resend")}`);
  }

  /** Our pending frame may still be acknowledged, but is not sent again. */
  stopResending(): void {
    if (this.pending) this.pending.dueAt = Number.POSITIVE_INFINITY;
  }

  /** A wait came to `nothing`, which `detail` qualifies unless the link's end explains it. */
  failSilent(expected: string, nothing = "none", detail = ""): never {
    const { closed } = this.wire;
    const observed = closed ? `${nothing}, then ${closed}` : `${nothing} ${detail}`.trim();
    fail({ expected, observed, doubtful: true });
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

  protected override confirms(answer: Packet, packet: Packet): boolean {
    return this.bench.dialect.ackId === "any ID" || answer.id === this.ackFor(packet).id;
  }
}
