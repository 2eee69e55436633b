import type { Codec, Frame } from "../../core/frame.ts";
import type { Peer } from "../../core/suite.ts";
import { fail } from "../../core/verdict.ts";
import type { Received, Wire } from "../../core/wire.ts";
import {
  ACK,
  type Block,
  blockCodec,
  CHECKS,
  type Check,
  checkAskedBy,
  complementHolds,
  control,
  is,
  LONG_SIZE,
  NAK,
  type Packet,
  type Request,
  SOH,
} from "./codec.ts";
import type { Settings } from "./settings.ts";

const MOST_ERRORS = 10;
/** How long the line must be quiet before a block is refused. */
export const PURGE_MS = 1000;
/** An EOT with more bytes this close behind it is the number of a block that lost its first byte. */
const EOT_QUIET_MS = 100;
const LINGER_MS = 3000;

export const blockSizes = ({ blockSize, longHeader }: Settings): Map<number, number> =>
  new Map([
    [SOH, blockSize],
    [longHeader, LONG_SIZE],
  ]);

export const receiverCodec = (settings: Settings, checks: readonly Check[] = [CHECKS.crc]): Codec<Packet> =>
  blockCodec({ sizes: blockSizes(settings), checks });

/** The reference receiver. */
export class Receiver<S extends Settings = Settings> {
  /** The blocks taken so far. */
  readonly blocks: Block[] = [];
  streams = false;
  /** The file's length, in a protocol that announces it. */
  protected length: number | undefined;
  protected mostErrors = MOST_ERRORS;
  protected mostRequests = MOST_ERRORS + 1;
  protected errors = 0;
  protected requestsSent = 0;
  protected hasBegun = false;
  private bytesTaken = 0;
  private unanswered = 0;
  private cans = 0;
  private lineErrors = 0;

  constructor(
    readonly wire: Wire<Packet>,
    readonly settings: S,
  ) {}

  /** The file so far, with its padding. */
  get data(): Uint8Array {
    return Buffer.concat(this.blocks.map(({ data }) => data));
  }

  async play(peer: Peer): Promise<void> {
    peer.store(await this.receive(peer.progress));
    await this.linger();
  }

  async receive(progress?: (bytes: number) => void): Promise<Uint8Array> {
    for (let block = await this.nextBlock(); block; block = await this.nextBlock()) {
      await this.accept(block);
      progress?.(Math.min(this.bytesTaken, this.length ?? this.bytesTaken));
    }
    await this.acceptEot();
    return this.data;
  }

  /** Stays, where the profile says so, to acknowledge a repeated EOT or an ETB. */
  async linger(): Promise<void> {
    for (let left = this.settings.lingers ? MOST_ERRORS : 0; left > 0; left--) {
      if (!(await this.wire.poll(LINGER_MS, is("EOT", "ETB")))) return;
      await this.wire.send(ACK);
    }
  }

  /** Deals with all else until the next new block, which it leaves unanswered; undefined at the end. */
  async nextBlock(): Promise<(Received<Block> & Block) | undefined> {
    for (;;) {
      const frame = await this.listen();
      this.cans = frame?.kind === "CAN" ? this.cans + 1 : 0;
      if (!frame) await this.onSilence();
      else if (frame.kind === "CAN") await this.onCan(this.cans, frame);
      else if (frame.kind === "EOT" && (await this.isEnd())) return undefined;
      else if (frame.kind !== "block" || !this.isIntact(frame)) await this.onDamage(frame);
      else if (this.isRepeat(frame)) await this.onRepeat(frame);
      else if (this.isNext(frame)) return frame;
      else await this.onStray(frame);
    }
  }

  async accept(block: Block): Promise<void> {
    this.store(block);
    this.bytesTaken += block.data.length;
    await this.acknowledge();
  }

  protected async acknowledge(): Promise<void> {
    this.errors = 0;
    if (!this.streams) await this.wire.send(ACK);
  }

  /** Forgets the file, and goes back to asking for one. */
  protected startOver(): void {
    this.blocks.length = 0;
    this.bytesTaken = 0;
    this.length = undefined;
    this.requestsSent = 0;
    this.hasBegun = false;
  }

  protected acceptEot(): Promise<void> {
    return this.wire.send(ACK);
  }

  protected store(block: Block): void {
    this.blocks.push(block);
  }

  protected nextRequest(): Request {
    const { requests } = this.settings;
    return requests[Math.min(this.requestsSent, requests.length - 1)] ?? "NAK";
  }

  protected async ask(request: Request): Promise<void> {
    this.wire.use(receiverCodec(this.settings, [CHECKS[checkAskedBy(request)]]));
    this.streams = request === "G";
    this.requestsSent++;
    await this.wire.send(control(request));
  }

  protected period(request: Request): number {
    return request === "NAK" ? this.settings.nakPeriod : this.settings.crcPeriod;
  }

  protected async listen(): Promise<Received<Packet> | undefined> {
    if (this.hasBegun) return this.wait(this.settings.idleTimeout);
    const request = this.nextRequest();
    await this.ask(request);
    const frame = await this.wait(this.period(request));
    this.unanswered = frame ? 0 : this.unanswered + 1;
    // Junk is no sign that the request was heard, and a NAK for it would ask for checksums.
    this.hasBegun = frame !== undefined && (frame.kind !== "junk" || frame.problem !== undefined);
    return frame;
  }

  protected wait(ms: number): Promise<Received<Packet> | undefined> {
    return this.wire.poll(ms);
  }

  protected isIntact(block: Block): boolean {
    const hadLineError = this.wire.lineErrors > this.lineErrors;
    this.lineErrors = this.wire.lineErrors;
    return block.checkHolds && complementHolds(block) && this.isFull(block) && !hadLineError;
  }

  protected isFull(block: Block): boolean {
    return block.data.length === blockSizes(this.settings).get(block.header);
  }

  protected isRepeat(block: Block): boolean {
    return block.number === this.blocks.at(-1)?.number;
  }

  protected isNext(block: Block): boolean {
    return block.number === ((this.blocks.at(-1)?.number ?? 0) + 1) % 256;
  }

  protected async isEnd(): Promise<boolean> {
    return (
      this.bytesTaken >= (this.length ?? 0) && (await this.wire.untilQuiet(EOT_QUIET_MS)).every(is("EOT"))
    );
  }

  protected async onRepeat(block: Block): Promise<void> {
    await this.countError(block);
    await this.wire.send(ACK);
  }

  protected async onStray(block: Block): Promise<void> {
    if (this.settings.outOfSequence === "NAK") return this.refuse(block);
    await this.abort("the next block", block.label, block);
  }

  protected async onDamage(frame: Frame): Promise<void> {
    if (this.streams && this.hasBegun)
      await this.abort("an intact block", frame.problem ?? frame.label, frame);
    await this.wire.untilQuiet(PURGE_MS, 60 * PURGE_MS);
    if (this.hasBegun) return this.refuse(frame);
    this.requestsSent = 0;
    await this.countError(frame);
  }

  protected async onSilence(): Promise<void> {
    if (this.wire.closed)
      fail({ expected: "a block or EOT", observed: this.wire.absence(0), doubtful: true });
    if (this.hasBegun) await this.refuse();
    else if (this.unanswered >= this.mostRequests)
      await this.abort("a block", `silence after ${this.unanswered} requests`);
  }

  protected async onCan(inARow: number, frame: Frame): Promise<void> {
    if (this.settings.canRestarts) this.startOver();
    else if (inARow >= this.settings.cancelRun)
      fail({ expected: "the transfer to go on", observed: "CAN", frame });
  }

  protected async refuse(frame?: Frame): Promise<void> {
    await this.countError(frame);
    await this.wire.send(NAK);
  }

  protected async countError(frame?: Frame): Promise<void> {
    if (++this.errors <= this.mostErrors) return;
    await this.abort("the next block", `${this.errors} times ${frame?.label ?? "silence"} instead`, frame);
  }

  protected async abort(expected: string, observed: string, frame?: Frame): Promise<never> {
    await this.cancel();
    return fail({ expected, observed, frame, doubtful: !frame });
  }

  protected cancel(): Promise<void> {
    return this.wire.send(control("CAN", Math.max(this.settings.cancelRun, this.settings.outOfSequenceCans)));
  }
}
