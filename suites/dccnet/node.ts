import { ascii, latin1 } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import type { Peer } from "../../core/suite.ts";
import { count, quoted } from "../../core/text.ts";
import { check, fail } from "../../core/verdict.ts";
import type { Received, Wire } from "../../core/wire.ts";
import { ack, codecFor, encode, NO_DATA, type Packet, payloadsOf } from "./codec.ts";
import { ACK, END, type Format, formatOf, type Layout, layoutOf, RST, RST_ID } from "./format.ts";
import type { Settings } from "./settings.ts";

/** One end of a link: a stop-and-wait sender and receiver on the same wire. */
export class Station {
  /** The data of each frame accepted. */
  readonly received: Uint8Array[] = [];
  /** The last data frame accepted. */
  last: Packet | undefined;
  /** Our frame that waits for its ACK. */
  pending: { packet: Packet; dueAt: number; resends: number } | undefined;
  nextId = 0;
  readonly layout: Layout;

  constructor(
    readonly wire: Wire<Packet>,
    public format: Format,
    readonly period: number,
  ) {
    this.layout = layoutOf(format);
  }

  /** The data frame that is next in turn. */
  frame(data: Uint8Array, isEnd = false): Packet {
    return encode(this.format, { id: this.nextId, flags: this.layout.dataFlags | (isEnd ? END : 0), data });
  }

  /** Sends a data frame; `step` resends it until its ACK comes. */
  async offer(packet: Packet, resends = 0): Promise<void> {
    await this.transmit(packet);
    // The timer starts when the last byte is out, which takes a while on a slow line.
    const wireTime = packet.bytes.length * (this.wire.link.transport.msPerByte ?? 0);
    this.pending = { packet, dueAt: this.wire.clock.now() + wireTime + this.period, resends };
  }

  /** Deals with the next frame or resend, if there is one within `ms`. False once the link has ended. */
  async step(ms = this.period): Promise<boolean> {
    const untilDue = () => (this.pending?.dueAt ?? Number.POSITIVE_INFINITY) - this.wire.clock.now();
    const frame = await this.wire.poll(Math.min(ms, untilDue()));
    if (frame) await this.hear(frame);
    else if (this.wire.closed) return false;
    if (this.pending && untilDue() <= 0) await this.resend(this.pending.packet, this.pending.resends);
    return true;
  }

  protected transmit(frame: Frame): Promise<void> {
    return this.wire.send(frame);
  }

  protected resend(packet: Packet, resends: number): Promise<void> {
    return this.offer(packet, resends + 1);
  }

  protected async hear(frame: Received<Packet>): Promise<void> {
    if (frame.kind === "junk" || !this.isIntact(frame) || !this.isWellFormed(frame)) return;
    if (frame.checksumTaken) this.format = { ...this.format, checksumTaken: frame.checksumTaken };
    if (frame.kind === "data") await this.onData(frame);
    else if (frame.kind === "rst") this.onReset(frame);
    else if (this.pending && this.confirms(frame, this.pending.packet)) this.onConfirmed(this.pending.packet);
  }

  protected isIntact(packet: Packet): boolean {
    return packet.problem === undefined;
  }

  protected isWellFormed({ kind, id, flags, data, isEnd }: Packet): boolean {
    if (kind === "rst") return true;
    if (kind === "ack") return flags === ACK && data.length === 0;
    return id <= 1 && flags === (this.layout.dataFlags | (isEnd ? END : 0));
  }

  protected confirms(answer: Packet, packet: Packet): boolean {
    return answer.id === packet.id;
  }

  protected onConfirmed(packet: Packet): void {
    this.pending = undefined;
    this.nextId = packet.id ^ 1;
  }

  protected async onData(packet: Packet): Promise<void> {
    if (this.isNew(packet)) this.accept(packet);
    else if (!this.isRepeat(packet)) return;
    await this.acknowledge(packet);
  }

  protected isNew({ id }: Packet): boolean {
    return id !== (this.last?.id ?? 1);
  }

  protected isRepeat({ id, checksum }: Packet): boolean {
    return id === this.last?.id && checksum === this.last.checksum;
  }

  protected accept(packet: Packet): void {
    this.last = packet;
    this.received.push(packet.data);
  }

  acknowledge({ id }: Packet): Promise<void> {
    return this.transmit(ack(this.format, id));
  }

  protected onReset(frame: Packet): void {
    fail({ expected: "the exchange to go on", observed: `RST ${quoted(latin1(frame.data))}`, frame });
  }
}

/** The last ACK may be lost, so a node stays this many periods to answer a resend. */
const LINGER_PERIODS = 2.5;

/** The reference node: sends its file, stores the other side's, and ends as its edition says. */
export class Node extends Station {
  protected readonly outbox: Uint8Array[];
  protected confirmed = 0;
  private readonly file: Uint8Array;
  private bytesConfirmed = 0;
  private bytesReceived = 0;
  private bytesStored = 0;
  private lastAckAt = 0;

  constructor(protected readonly peer: Peer<Settings>) {
    const { settings } = peer;
    // A node that is stuck in a damaged length hears at most two frames a period, so this pause comes.
    const codec = codecFor(settings, settings.resendPeriod / 3);
    super(peer.wire(codec), formatOf(settings), settings.resendPeriod);
    this.file = peer.files[0]?.bytes ?? NO_DATA;
    this.outbox = payloadsOf(settings, this.file, Math.min(settings.payloadSize, this.layout.largest));
    if (this.outbox.length === 0 && this.layout.hasEnd) this.outbox.push(NO_DATA);
  }

  async run(): Promise<void> {
    try {
      do await this.sendNext();
      while (!this.isOver() && (await this.step(this.period / 2)));
      this.checkComplete();
    } finally {
      this.store();
    }
  }

  protected get hasSentAll(): boolean {
    return this.confirmed >= this.outbox.length;
  }

  protected async sendNext(): Promise<void> {
    const data = this.outbox[this.confirmed];
    if (!data || this.pending) return;
    await this.offer(this.frame(data, this.layout.hasEnd && this.confirmed === this.outbox.length - 1));
  }

  protected isOver(): boolean {
    const hasLingered = this.wire.clock.now() >= this.lastAckAt + LINGER_PERIODS * this.period;
    return this.hasSentAll && this.last?.isEnd === true && hasLingered;
  }

  private checkComplete(): void {
    const observed = `that ${this.wire.closed}`;
    check(!this.layout.hasEnd || this.last?.isEnd === true, { expected: "a frame with END", observed });
    // After its own END, the other side closes as soon as it has ours; that last ACK may get lost.
    check(this.hasSentAll || this.pending?.packet.isEnd === true, { expected: "an ACK", observed });
  }

  protected override async resend(packet: Packet, resends: number): Promise<void> {
    if (resends !== this.peer.settings.resends) return super.resend(packet, resends);
    const data = ascii("no acknowledgement");
    if (this.layout.hasRst) await this.transmit(encode(this.format, { id: RST_ID, flags: RST, data }));
    fail({ expected: `an ACK for ${packet.label}`, observed: `none after ${count(resends, "resend")}` });
  }

  protected override onConfirmed(packet: Packet): void {
    super.onConfirmed(packet);
    this.confirmed++;
    this.bytesConfirmed += packet.data.length;
    this.peer.progress(this.bytesConfirmed, this.file.length);
  }

  protected override accept(packet: Packet): void {
    super.accept(packet);
    this.bytesReceived += packet.data.length;
    if (this.file.length === 0) this.peer.progress(this.bytesReceived);
    // Each store writes the whole file, so a long one is stored in growing steps.
    if (packet.isEnd || this.bytesReceived < 0x20000 || this.bytesReceived > 1.5 * this.bytesStored)
      this.store();
  }

  override async step(ms?: number): Promise<boolean> {
    const heard = this.wire.bytesHeard;
    const isOpen = await super.step(ms);
    // Without END, a quiet line is the only sign that the file may be whole.
    if (this.wire.bytesHeard === heard && this.bytesStored < this.bytesReceived) this.store();
    return isOpen;
  }

  override acknowledge(packet: Packet): Promise<void> {
    this.lastAckAt = this.wire.clock.now();
    return super.acknowledge(packet);
  }

  protected store(): void {
    this.bytesStored = this.bytesReceived;
    this.peer.store(Buffer.concat(this.received));
  }
}
