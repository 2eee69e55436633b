import type { Session } from "../../core/bench.ts";
import { difference, equal } from "../../core/bytes.ts";
import { crc32 } from "../../core/crc.ts";
import { faulty } from "../../core/faults.ts";
import type { Frame } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { check, fail } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import {
  ACK,
  type Block,
  blockCodec,
  CHECKS,
  type Check,
  checkAskedBy,
  ETX,
  is,
  isBlock,
  isPacket,
  LONG_SIZE,
  NAK,
  type Packet,
  type Request,
  STX,
} from "./codec.ts";
import { cancelAndWait, leaveSender } from "./leaving.ts";
import { blockSizes, Receiver, receiverCodec } from "./receiver.ts";
import type { XmodemBench } from "./variant.ts";

const REQUEST_PERIOD_MS = 3000;
const REQUESTS_OF_A_KIND = 3;
/** How long after block 1 its copies may come, from a sender that answers each request that had queued up. */
const COPIES_MS = 300;

const MOST_OWN_BLOCKS = 100_000;

export const REFUSAL = faulty(NAK, "refused though intact");

/** A DUT that was started to send a file. */
export interface Launched {
  session: Session<Packet>;
  /** What it was given to send, if it could be given anything. */
  file: Uint8Array | undefined;
}

/** The reference receiver, taking whatever a rule is not about: any check, any numbering. */
export class TolerantReceiver extends Receiver {
  readonly session: Session<Packet>;
  /** What must arrive, where that is known. */
  file: Uint8Array | undefined;
  /** What it asks with, in turn. */
  requests: readonly Request[];
  /** The request that the DUT answered. */
  answered: Request | undefined;
  /** Whether blocks are read with any check that fits, not with the one learned. */
  triesAllChecks: boolean;
  sawEot = false;

  constructor(
    protected readonly bench: XmodemBench,
    { session, file }: Launched,
  ) {
    super(session.wire, bench.settings);
    this.session = session;
    this.file = file;
    this.requests = [bench.dialect.request ?? "C"];
    this.triesAllChecks = bench.dialect.check === undefined;
    session.onLeave(async (wire) => {
      wire.use(receiverCodec(this.settings, this.checks));
      if (!this.sawEot) await (this.hasBegun ? leaveSender(wire) : cancelAndWait(wire));
    });
  }

  /** Acknowledges the blocks before block `number`, and returns that one unanswered. */
  async upTo(number: number): Promise<Received<Block> & Block> {
    for (;;) {
      const block = await this.nextBlock();
      if (!block) fail({ expected: `block ${this.blocks.length + 1}`, observed: "the end of the file" });
      if (this.blocks.length + 1 >= number) return block;
      await this.accept(block);
    }
  }

  /** Acknowledges `held`, if given, and all further blocks; leaves the EOT unanswered. */
  async upToEnd(held?: Block): Promise<void> {
    for (let block = held ?? (await this.nextBlock()); block; block = await this.nextBlock())
      await this.accept(block);
  }

  /** Takes the rest of the file, and checks all of it. */
  async finish(held?: Block): Promise<void> {
    await this.upToEnd(held);
    await this.acknowledgeEnd();
    this.checkData();
  }

  async acknowledgeEnd(): Promise<void> {
    if (!this.sawEot) return;
    await this.wire.send(ACK);
    if (this.settings.endsWithEtb && (await this.wire.poll(1000, is("ETB")))) await this.wire.send(ACK);
  }

  /** Sends `refusal` for `block`, which must then come again unchanged. */
  async expectResend(block: Block, refusal: Frame, ms = this.settings.replyTimeout): Promise<void> {
    await this.wire.send(refusal);
    const expected = `${block.label} again after ${refusal.label}`;
    const frame = await this.wire.expect(expected, ms, isPacket);
    const isChanged = isBlock(frame) && frame.number === block.number;
    const observed = isChanged ? `other bytes: ${difference(block.bytes, frame.bytes)}` : frame.label;
    check(equal(frame.bytes, block.bytes), { expected, observed, frame });
  }

  /** Refuses `block` so many `times`; it must come again for each. */
  async expectResends(block: Block, times: number): Promise<void> {
    for (let nak = 1; nak <= times; nak++) await this.expectResend(block, REFUSAL);
  }

  /** Watches for `ms`, in which `block` may come again but nothing may follow it. Returns its copies. */
  async expectNoProgress(block: Block, ms: number, why: string): Promise<Received<Packet>[]> {
    const copies: Received<Packet>[] = [];
    const deadline = this.wire.clock.now() + ms;
    while (copies.length < 3) {
      const frame = await this.wire.poll(deadline - this.wire.clock.now(), isPacket);
      if (!frame) break;
      check(equal(frame.bytes, block.bytes), {
        expected: `nothing but ${block.label} again ${why}`,
        observed: frame.label,
        frame,
      });
      copies.push(frame);
    }
    return copies;
  }

  checkData(): void {
    const { data, file } = this;
    if (!file) {
      const { ownFile } = this.bench.dialect;
      this.bench.note("The data was not checked against a file: the DUT sends its own.");
      const isSame = !ownFile || crc32(data.subarray(0, ownFile.size)) === ownFile.crc32;
      check(isSame, {
        expected: "the same file as in the clean exchange",
        observed: `other data (${count(data.length, "byte")})`,
      });
      return;
    }
    const mostPadding = Math.max(this.settings.blockSize, this.blocks.at(-1)?.data.length ?? 0);
    check(equal(data.subarray(0, file.length), file) && data.length - file.length <= mostPadding, {
      expected: `the file's ${count(file.length, "byte")} and at most a block of padding`,
      observed: difference(
        file,
        data.length - file.length > mostPadding ? data : data.subarray(0, file.length),
      ),
    });
  }

  protected get checks(): Check[] {
    const { check: learned = "crc" } = this.bench.dialect;
    if (!this.triesAllChecks) return [CHECKS[learned]];
    return [...new Set([CHECKS[checkAskedBy(this.answered ?? "C")], ...Object.values(CHECKS)])];
  }

  protected override async listen(): Promise<Received<Packet> | undefined> {
    if (this.hasBegun) return this.wait(this.settings.replyTimeout);
    const frame = await this.open();
    this.hasBegun = true;
    return frame;
  }

  protected override wait(ms: number): Promise<Received<Packet> | undefined> {
    return this.wire.next(ms, isPacket);
  }

  protected override async ask(request: Request): Promise<void> {
    await super.ask(request);
    this.streams &&= this.bench.dialect.streams;
    const sizes = new Map([[STX, LONG_SIZE], [ETX, LONG_SIZE], ...blockSizes(this.settings)]);
    this.wire.use(blockCodec({ sizes, checks: this.checks }));
  }

  /** Asks until the DUT sends something. */
  protected async open(): Promise<Received<Packet>> {
    this.requestsSent = 0;
    for (const request of this.requests.flatMap((kind) => Array<Request>(REQUESTS_OF_A_KIND).fill(kind))) {
      this.answered = request;
      await this.ask(request);
      const frame = await this.wait(REQUEST_PERIOD_MS);
      if (frame && this.requestsSent > 1 && !this.streams) await this.wire.untilQuiet(COPIES_MS);
      if (frame) return frame;
    }
    this.answered = undefined;
    const observed = this.wire.absence(
      this.requestsSent * REQUEST_PERIOD_MS,
      this.wire.bytesHeard ? "no block" : "silence",
    );
    return fail({ expected: `a block in answer to ${this.requests.join(" or ")}`, observed, doubtful: true });
  }

  override async nextBlock(): Promise<(Received<Block> & Block) | undefined> {
    if (!this.bench.dialect.ends && this.hasAll) return undefined;
    return super.nextBlock();
  }

  /** Whether the whole file has come, as far as can be told without an EOT. */
  get hasAll(): boolean {
    const size = this.file?.length ?? this.bench.dialect.ownFile?.size ?? 0;
    return this.hasBegun && this.blocks.reduce((sum, { data }) => sum + data.length, 0) >= Math.max(size, 1);
  }

  protected override isIntact(): boolean {
    return true;
  }

  protected override isRepeat({ bytes }: Block): boolean {
    return equal(bytes, this.blocks.at(-1)?.bytes ?? new Uint8Array(0));
  }

  protected override isNext(block: Block): boolean {
    const most = this.file ? this.file.length / this.settings.blockSize + 8 : MOST_OWN_BLOCKS;
    check(this.blocks.length <= most, {
      expected: "the file to end",
      observed: `${count(this.blocks.length, "block")} and still more`,
      frame: block,
    });
    return true;
  }

  protected override async isEnd(): Promise<boolean> {
    this.sawEot = true;
    return true;
  }

  protected override async onCan(_inARow: number, frame: Frame): Promise<void> {
    fail({ expected: "the transfer to go on", observed: "CAN", frame });
  }

  protected override async onSilence(): Promise<never> {
    const observed = this.wire.absence(this.settings.replyTimeout);
    fail({ expected: this.hasAll ? "EOT" : `block ${this.blocks.length + 1}`, observed, doubtful: true });
  }
}
