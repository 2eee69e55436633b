import { latin1 } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import { quoted } from "../../core/text.ts";
import { fail } from "../../core/verdict.ts";
import type { Received, Wire } from "../../core/wire.ts";
import { ack, encode, type Packet } from "./codec.ts";
import { ACK, END, type Format, type Layout, layoutOf } from "./format.ts";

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
