// How the rules play the receiver, against a DUT that sends.
import type { Session } from "../../core/bench.ts";
import { concat, difference, equal } from "../../core/bytes.ts";
import { crc32 } from "../../core/crc.ts";
import type { NamedFile } from "../../core/dut.ts";
import type { Frame } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { check, fail, setUp, skip } from "../../core/verdict.ts";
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
  LONG_SIZE,
  type Request,
  STX,
} from "./codec.ts";
import { cancelAndWait, leaveSender } from "./leaving.ts";
import { plainBlocks, requireRoom } from "./payload.ts";
import { blockSizes, type Packet, Receiver, receiverCodec } from "./receiver.ts";
import type { XmodemBench } from "./variant.ts";

const REQUEST_PERIOD_MS = 3000;
const REQUESTS_OF_A_KIND = 3;
/** How long after block 1 its copies may come, from a sender that answers each request that had queued up. */
const COPIES_MS = 300;

const MOST_OWN_BLOCKS = 100_000;

export const isPacket = is("block", "EOT", "CAN");

/** The reference receiver, taking whatever a rule is not about: any check, any numbering. */
export class TolerantReceiver extends Receiver {
  /** What it asks with, in turn. */
  requests: readonly Request[];
  /** The request that the DUT answered. */
  answered: Request | undefined;
  /** Whether blocks are read with any check that fits, not with the one learned. */
  triesAllChecks: boolean;
  sawEot = false;

  constructor(
    protected readonly bench: XmodemBench,
    readonly session: Session<Packet>,
    /** What the DUT was given to send, if it could be given anything. */
    public file: Uint8Array | undefined,
  ) {
    super(session.wire, bench.settings);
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

export interface Order {
  /** The file, where the rule is about its content; a DUT that sends its own is then skipped. */
  file?: Uint8Array;
  /** Otherwise, how many blocks the rule needs. */
  blocks?: number;
  /** For a protocol that carries them: the file's name and date, and the files that follow it. */
  name?: string;
  modified?: number;
  others?: readonly NamedFile[];
}

/** The size of the blocks that the DUT was seen to use. */
export const usualSize = ({ dialect, settings }: XmodemBench): number =>
  dialect.blockSize ?? settings.blockSize;

/** Starts the DUT with a file to send; also in its working folder, if it is to be asked for by name. */
export async function launch(
  bench: XmodemBench,
  { file, blocks = 2, name = "in.bin", modified, others = [] }: Order = {},
  isInFolder = false,
): Promise<[Session<Packet>, given: Uint8Array | undefined]> {
  const { takesFiles } = bench.dut;
  if (file && !takesFiles)
    skip("It needs a file of its own, and the DUT cannot be given one: no {in} in the target.");
  const ownBlocks = bench.dialect.ownFile?.blocks ?? blocks;
  if (ownBlocks < blocks) skip(`It needs ${blocks} blocks, and the DUT's own file has ${ownBlocks}.`);
  // The last block is a little short, which leaves exact multiples to their own rule.
  const bytes = file ?? concat(...plainBlocks(bench.random, blocks, usualSize(bench))).subarray(0, -5);
  if (takesFiles) requireRoom(bench.settings, bytes.length);
  const files = [{ name, bytes, modified }, ...others];
  const session = await bench.start(receiverCodec(bench.settings), {
    files,
    existing: isInFolder ? files : [],
  });
  return [session, takesFiles ? bytes : undefined];
}

/** Starts the DUT with a file to send, and asks for nothing yet. */
export async function connect(bench: XmodemBench, order?: Order): Promise<TolerantReceiver> {
  const [session, given] = await launch(bench, order);
  return bench.variant?.receiver?.(session, given) ?? new TolerantReceiver(bench, session, given);
}

/** Starts a transfer from the DUT, and holds block `number` unanswered. */
export async function holding(bench: XmodemBench, number: number, blocks = number + 1) {
  const receiver = await connect(bench, { blocks });
  return { receiver, block: await setUp(() => receiver.upTo(number)) };
}

/** A whole transfer as a rule's set-up, for rules about what its blocks look like. */
export async function received(bench: XmodemBench, order?: Order): Promise<TolerantReceiver> {
  const receiver = await connect(bench, order);
  await setUp(() => receiver.upToEnd());
  await receiver.acknowledgeEnd();
  return receiver;
}
