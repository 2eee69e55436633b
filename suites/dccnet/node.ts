import { ascii } from "../../core/bytes.ts";
import type { Peer } from "../../core/suite.ts";
import { count } from "../../core/text.ts";
import { check, fail } from "../../core/verdict.ts";
import { codecFor, encode, NO_DATA, type Packet, payloadsOf } from "./codec.ts";
import { formatOf, RST, RST_ID } from "./format.ts";
import type { Settings } from "./settings.ts";
import { Station } from "./station.ts";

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
