import type { Session } from "../../core/bench.ts";
import { concat, equal } from "../../core/bytes.ts";
import { corrupt, repeated } from "../../core/faults.ts";
import type { Frame } from "../../core/frame.ts";
import type { Random } from "../../core/random.ts";
import { check, fail, RESENDS, succeeds } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import {
  type Block,
  CHECKS,
  type Control,
  control,
  EOT,
  HEAD_LENGTH,
  is,
  isRequest,
  readBlock,
  SUB,
} from "./codec.ts";
import { leaveReceiver } from "./leaving.ts";
import { isHarmless } from "./payload.ts";
import { Sender } from "./sender.ts";
import type { Settings } from "./settings.ts";
import type { XmodemBench } from "./variant.ts";

/** How long a second answer may trail the first, as from a receiver that refuses junk and then takes the block. */
const SETTLE_MS = 150;

/** The longest that a receiver may keep a sender waiting for its first request. */
export const openingMs = ({ nakPeriod, crcPeriod, replyTimeout }: Settings): number =>
  2 * Math.max(nakPeriod, crcPeriod, replyTimeout);

/** How many bytes a protocol has put before a block's SOH. */
export const leadOf = ({ bytes, header }: Block): number => bytes.indexOf(header);

/** The reference sender, forgiving whatever a rule is not about. */
export class TolerantSender extends Sender {
  readonly random: Random;
  protected override resends = RESENDS;
  /** How many of `pieces` the DUT has acknowledged. */
  protected delivered = 0;
  protected isOver = false;

  constructor(
    protected readonly bench: XmodemBench,
    readonly session: Session<Control>,
    /** The data of each block. */
    public pieces: readonly Uint8Array[],
  ) {
    super(session.wire, bench.settings);
    this.random = bench.random;
    this.answerMs = bench.settings.replyTimeout;
    session.onLeave(async (wire) => (this.isOver ? undefined : leaveReceiver(wire, this.settings)));
  }

  get file(): Uint8Array {
    return concat(...this.pieces);
  }

  /** Takes the exchange to where block 1 is due, and returns the DUT's request. */
  open(): Promise<Received<Control>> {
    return this.awaitRequest();
  }

  override awaitRequest(ms = openingMs(this.settings)): Promise<Received<Control>> {
    return super.awaitRequest(ms);
  }

  block(number: number): Block {
    const data = this.pieces[number - 1];
    if (!data) throw new RangeError(`the file has no block ${number}`);
    return this.encode(number, data);
  }

  /** Block `number` with one bit flipped between `from` and `to`: by default, in its data. */
  damaged(number: number, from?: number, to?: number): Frame {
    return this.damage(this.block(number), from, to);
  }

  damage(block: Block, from = HEAD_LENGTH, to = -this.check.length): Frame {
    const lead = leadOf(block);
    const detectable = (bytes: Uint8Array) =>
      bytes.every((byte, at) => byte === block.bytes[at] || isHarmless(byte));
    return corrupt(block, this.random, {
      from: from < 0 ? from : from + lead,
      to: to > 0 ? to + lead : to || undefined,
      detectable: (bytes) => detectable(bytes) && !this.isValid(bytes.subarray(lead)),
    });
  }

  isValid(bytes: Uint8Array): boolean {
    return !readBlock(bytes, this.check).problem;
  }

  /** Delivers the blocks up to and including `last`. */
  async deliverUpTo(last: number): Promise<void> {
    while (this.delivered < last) {
      await this.deliver(this.block(this.delivered + 1));
      this.delivered++;
    }
  }

  /** Takes note that the next block was acknowledged outside `deliverUpTo`. */
  countAsDelivered(): void {
    this.delivered++;
  }

  /** The DUT's answer to `frame`. It has until its own time-out would have run out, twice over. */
  async answerTo(frame: Frame): Promise<Received<Control> | undefined> {
    await this.send(frame);
    return this.answer(Math.max(this.answerMs, 2 * this.settings.idleTimeout));
  }

  /** Sends `frame`, which must be refused, and returns the refusal. */
  async expectRefusal(frame: Frame): Promise<Received<Control>> {
    return this.checkRefusal(frame, await this.answerTo(frame));
  }

  async checkRefusal(frame: Frame, answer: Received<Control> | undefined): Promise<Received<Control>> {
    const expected = `NAK for ${frame.label}${frame.fault ? ` (${frame.fault})` : ""}`;
    if (!answer)
      fail({ expected, observed: this.wire.absence(2 * this.settings.idleTimeout), doubtful: true });
    const last = (await this.settled(answer)) ?? answer;
    check(this.isRefusal(last), { expected, observed: last.label, frame: last });
    return answer;
  }

  /** Sends `block` once more, which must be acknowledged again. */
  async expectRepeatAcknowledged(block: Block): Promise<void> {
    await this.send(repeated(block));
    const expected = `ACK for the repeat of ${block.label}`;
    const answer = await this.wire.expect(expected, this.settings.replyTimeout, is("ACK", "NAK", "CAN"));
    check(answer.kind === "ACK", { expected, observed: answer.label, frame: answer });
  }

  /** Ends the file, and says whether the DUT acknowledged that. */
  async endFile(): Promise<boolean> {
    if (this.bench.dialect.ends) this.isOver = await succeeds(this.deliver(EOT));
    else await this.wire.send(EOT);
    if (this.isOver && this.settings.endsWithEtb) await this.answerTo(control("ETB")).catch(() => undefined);
    return this.isOver;
  }

  /** Delivers the rest of the file and ends it, and says whether the DUT acknowledged the end. */
  async deliverRest(): Promise<boolean> {
    await this.deliverUpTo(this.pieces.length);
    return this.endFile();
  }

  /** Delivers the rest of the file, and checks what the DUT stored. */
  async finish(): Promise<void> {
    await this.deliverRest();
    await this.expectStored();
  }

  expectStored(): Promise<void> {
    const { file } = this;
    const trimmedLength = file.findLastIndex((byte) => byte !== SUB) + 1;
    const alternatives = Array.from({ length: file.length - trimmedLength }, (_, kept) =>
      file.subarray(0, trimmedLength + kept),
    );
    return this.session.expectStored(file, { alternatives, explain: (stored) => this.explain(stored) });
  }

  /** The names under which the DUT holds the file now; none if its files cannot be seen. */
  async storedNames(): Promise<string[]> {
    const files = (await this.session.peekFiles()) ?? [];
    return files.filter(({ bytes }) => equal(bytes, this.file)).map(({ name }) => name);
  }

  /** For a protocol with batches. A DUT with one place to store may keep the first file, the last or all in a row. */
  async expectBatchStored(files: readonly Uint8Array[]): Promise<void> {
    if (!this.bench.dut.toldWhereToStore && (await this.session.peekFiles())) {
      for (const file of files) await this.session.expectStored(file);
      return;
    }
    await this.session.expectStored(this.file, { alternatives: [...files.slice(0, 1), concat(...files)] });
    this.bench.note("Only one of the batch's files was looked for.");
  }

  private explain(stored: Uint8Array): string | undefined {
    const { file, pieces } = this;
    const twice = pieces.findIndex((piece, at) =>
      equal(stored, concat(...pieces.slice(0, at), piece, ...pieces.slice(at))),
    );
    if (twice >= 0) return `Block ${twice + 1} was stored twice.`;
    const withoutPadding = (bytes: Uint8Array) => bytes.filter((byte) => byte !== SUB);
    if (equal(withoutPadding(stored), withoutPadding(file)))
      return "1A bytes inside the file were taken for padding.";
    const withoutCr = (bytes: Uint8Array) => bytes.filter((byte) => byte !== 0x0d && byte !== 0x0a);
    return equal(withoutCr(stored), withoutCr(file))
      ? "Line ends were converted: the file is written as text."
      : undefined;
  }

  protected override obey(request: Frame): void {
    super.obey(request);
    const { check } = this.bench.dialect;
    if (check) this.check = CHECKS[check];
  }

  protected override async outcome(): Promise<Received<Control> | undefined> {
    const answer = await this.answer();
    return (answer && (await this.settled(answer))) ?? answer;
  }

  /** After a refusal, an ACK or CAN that follows at once is the DUT's last word. */
  private async settled(answer: Frame): Promise<Received<Control> | undefined> {
    return this.isRefusal(answer) ? this.wire.glance(SETTLE_MS, is("ACK", "CAN")) : undefined;
  }

  protected override isRefusal(frame: Frame): boolean {
    return isRequest(frame);
  }

  protected override isCancel(frame: Frame): boolean {
    return frame.kind === "CAN";
  }

  protected override resendsOnSilence(sent: number): boolean {
    return sent === 1 && !this.wire.closed;
  }

  protected override async giveUp(): Promise<void> {}
}
