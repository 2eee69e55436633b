import { chunks, concat } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import type { Peer } from "../../core/suite.ts";
import { fail } from "../../core/verdict.ts";
import type { Received, Wire } from "../../core/wire.ts";
import {
  type Block,
  CHECKS,
  type Check,
  type Control,
  checkAskedBy,
  control,
  EOT,
  ETB,
  encodeBlock,
  isRequest,
  SOH,
  SUB,
} from "./codec.ts";
import type { Settings } from "./settings.ts";

const ANSWER_MS = 60_000;

/** `file` filled up to a whole number of blocks. */
export const padded = (file: Uint8Array, size: number): Uint8Array =>
  concat(file, new Uint8Array((size - (file.length % size)) % size).fill(SUB));

/** The reference sender. */
export class Sender<S extends Settings = Settings> {
  check: Check = CHECKS.crc;
  streams = false;
  protected resends = 10;
  protected answerMs = ANSWER_MS;
  protected hasHadAck = false;
  private cans = 0;

  constructor(
    readonly wire: Wire<Control>,
    readonly settings: S,
  ) {}

  async play({ files, progress }: Peer): Promise<void> {
    await this.awaitRequest();
    await this.sendFile(files[0]?.bytes ?? new Uint8Array(0), progress);
  }

  protected async sendFile(file: Uint8Array, progress: Peer["progress"]): Promise<void> {
    let sent = 0;
    const pieces = this.split(file);
    const encoded = async (index: number) => pieces[index] && this.encode(index + 1, pieces[index]);
    for (let index = 1, block = await encoded(0); block; index++) {
      sent += block.data.length;
      // The next block is made while this one is on its way.
      [, block] = await Promise.all([this.deliver(block), encoded(index)]);
      progress(Math.min(file.length, sent), file.length);
    }
    await this.end();
  }

  /** Waits to be asked. Of requests that have queued up, the last says what the receiver wants now. */
  async awaitRequest(ms = this.settings.syncTimeout): Promise<Received<Control>> {
    const opens = (frame: Frame) => this.opens(frame);
    const first = await this.wire.expect(
      `${this.settings.mayOpenWith.join(" or ")} to open the transfer`,
      ms,
      opens,
    );
    const request = this.wire.drain().findLast(opens) ?? first;
    this.obey(request);
    return request;
  }

  encode(number: number, data: Uint8Array): Block {
    const header = data.length > this.settings.blockSize ? this.settings.longHeader : SOH;
    return encodeBlock(header, number, data, this.check);
  }

  /** Sends a frame; what came before it is no answer to it. */
  async send(frame: Frame): Promise<void> {
    const cancel = this.wire.drain().find((stale) => this.isCancel(stale));
    if (cancel) fail({ expected: "the transfer to go on", observed: "CAN", frame: cancel });
    await this.wire.send(frame);
  }

  /** Sends a frame until it is acknowledged, and returns that answer. */
  async deliver(frame: Frame): Promise<Frame | undefined> {
    if (this.streams && frame.kind === "block") return void (await this.send(frame));
    const expected = `ACK for ${frame.label}`;
    for (let sent = 1; ; sent++) {
      await this.send(frame);
      const answer = await this.outcome();
      if (answer && this.isAck(answer)) {
        this.hasHadAck = true;
        return answer;
      }
      if (answer?.kind === "CAN") fail({ expected, observed: "CAN", frame: answer });
      if (!answer && !this.resendsOnSilence(sent)) {
        await this.giveUp();
        fail({ expected, observed: this.wire.absence(this.answerMs), doubtful: true });
      }
      if (answer && sent > this.resends) {
        await this.giveUp();
        fail({ expected, observed: `${answer.label} for each of ${sent} copies`, frame: answer });
      }
    }
  }

  /** The next ACK, refusal or cancellation. */
  answer(ms = this.answerMs): Promise<Received<Control> | undefined> {
    return this.wire.next(ms, (frame) => this.isCancel(frame) || this.isAck(frame) || this.isRefusal(frame));
  }

  async end(): Promise<void> {
    await this.deliver(EOT);
    if (this.settings.endsWithEtb) await this.deliver(ETB);
  }

  protected split(file: Uint8Array): Uint8Array[] {
    return chunks(padded(file, this.settings.blockSize), this.settings.blockSize);
  }

  protected opens(frame: Frame): boolean {
    return isRequest(frame);
  }

  protected obey(request: Frame): void {
    this.check = CHECKS[checkAskedBy(request.kind)];
    this.streams = request.kind === "G";
  }

  protected outcome(): Promise<Received<Control> | undefined> {
    return this.answer();
  }

  protected isAck(frame: Frame): boolean {
    return frame.kind === "ACK";
  }

  protected isRefusal(frame: Frame): boolean {
    return frame.kind === "NAK" || (frame.kind === "C" && !this.hasHadAck);
  }

  protected isCancel(frame: Frame): boolean {
    this.cans = frame.kind === "CAN" ? this.cans + 1 : 0;
    return this.cans >= this.settings.cancelRun;
  }

  protected resendsOnSilence(_sent: number): boolean {
    return false;
  }

  protected giveUp(): Promise<void> {
    return this.wire.send(control("CAN", this.settings.cancelRun));
  }
}
