import type { Session } from "../../core/bench.ts";
import { concat, equal } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import { check, fail, RESENDS, succeeds } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import { BCC2_FORMS } from "./bcc2.ts";
import { storageCause } from "./causes.ts";
import { explained } from "./checks.ts";
import { type Bit, encodeFrame, is, isFrame, type LinkFrame, other } from "./codec.ts";
import type { Dialect, FeupBench } from "./dialect.ts";
import { FROM_RECEIVER, FROM_SENDER } from "./editions.ts";
import { packetsFor, pieceSize, plainPieces } from "./payload.ts";
import { type Heard, Station } from "./station.ts";
import { quietMs, replyMs, resendMs } from "./timing.ts";

/** How long an RR may trail a refusal, as from a receiver that rejects a remnant and then takes the frame. */
const SETTLE_MS = 150;
const SETS = 3;

/** A sender that forgives whatever a rule is not about. */
export class TolerantSender extends Station {
  readonly dialect: Dialect;
  readonly pieces: readonly Uint8Array[];
  readonly packets: Uint8Array[];
  /** How many of `packets` the DUT has acknowledged. */
  delivered = 0;
  private isClosed = false;
  private hasResentUnasked = false;

  constructor(
    readonly bench: FeupBench,
    readonly session: Session<LinkFrame>,
    pieces?: readonly Uint8Array[],
    private readonly resends = RESENDS,
  ) {
    super(session.wire, bench.settings, bench.dialect);
    const size = pieceSize(bench);
    this.dialect = bench.dialect;
    this.pieces = pieces ?? plainPieces(bench, [size, size, size, (size >> 1) + 1]);
    this.packets = packetsFor(bench, this.pieces);
    session.onLeave((wire) => this.leave(wire));
  }

  get file(): Uint8Array {
    return concat(...this.pieces);
  }

  /** The index of the END frame. */
  get last(): number {
    return this.packets.length - 1;
  }

  unnumbered(code: "set" | "disc"): LinkFrame {
    return this.encode(this.dialect.addresses.command, code);
  }

  frame(index: number, form = this.dialect.bcc2): LinkFrame {
    const { dialect } = this;
    const packet = this.packets[index];
    if (!packet) throw new RangeError(`the transfer has no frame ${index}`);
    const number: Bit = index % 2 ? other(dialect.firstNumber) : dialect.firstNumber;
    const bcc2 = BCC2_FORMS[form].of(packet, dialect);
    const frame = encodeFrame(dialect, dialect.addresses.command, dialect.link[`i${number}`], packet, bcc2);
    return dialect.trailingByte ? { ...frame, bytes: concat(frame.bytes, [0]) } : frame;
  }

  /** Sends a frame; what came before it is no answer to it. */
  async send(frame: Frame): Promise<void> {
    this.wire.drain();
    await this.wire.send(frame);
  }

  /** Sends a frame, and returns the answer that it must get. */
  async ask(frame: Frame, expected: string, wanted = isFrame): Promise<Heard> {
    await this.send(frame);
    return this.wire.expect(expected, replyMs(this.bench), wanted);
  }

  /** Sends a frame that must get no answer. */
  async expectIgnored(frame: Frame): Promise<void> {
    await this.send(frame);
    await this.wire.expectNone(`no answer to ${frame.label} (${frame.fault})`, quietMs(this.bench), isFrame);
  }

  /** A program that flushes its port as it starts loses a SET. */
  async open(): Promise<Heard | undefined> {
    for (let sent = 1; ; sent++) {
      await this.send(this.unnumbered("set"));
      if (!this.dialect.opens) return this.wire.poll(quietMs(this.bench), isFrame);
      const answer = await this.wire.poll(replyMs(this.bench), isFrame);
      if (answer) return answer;
      if (sent === SETS || this.wire.closed) this.failUnanswered("UA for SET", sent);
    }
  }

  acknowledges(reply: LinkFrame, frame: LinkFrame): boolean {
    const { rr } = this.dialect;
    const names = reply.number === frame.number ? "same" : "next";
    return reply.kind === "RR" && (rr === "any" || rr === names);
  }

  /** Sends `sent`, a form of frame `index`, which must be acknowledged the first time. */
  async expectAcknowledged(index: number, sent: Frame = this.frame(index)): Promise<Heard> {
    const expected = `RR for ${sent.label}${sent.fault ? ` (${sent.fault})` : ""}`;
    const reply = await this.ask(sent, expected);
    check(this.acknowledges(reply, this.frame(index)), { expected, observed: reply.label, frame: reply });
    this.delivered = Math.max(this.delivered, index + 1);
    return reply;
  }

  /** Delivers frames until the DUT has `amount` of them. */
  async deliver(amount: number): Promise<void> {
    for (; this.delivered < amount; this.delivered++) await this.deliverFrame(this.frame(this.delivered));
  }

  async deliverFile(): Promise<void> {
    await this.deliver(this.last);
    if (this.dialect.ends !== "data") await this.deliver(this.last + 1);
    else await this.wire.send(this.frame(this.last));
  }

  /** Sends DISC, which the DUT must answer with its own. */
  async disconnect(): Promise<Heard> {
    return this.ask(this.unnumbered("disc"), "DISC for DISC", is("DISC"));
  }

  /** Delivers the rest, closes the link, and checks what the DUT stored. Says whether it answered DISC. */
  async finish(): Promise<boolean> {
    await this.deliverFile();
    const hasClosed = await this.close();
    await this.expectStored();
    return hasClosed;
  }

  /** Says whether the DUT answered DISC. Many write their file only after a UA that they like. */
  async close(): Promise<boolean> {
    const { addresses, ends } = this.dialect;
    this.isClosed = true;
    await this.send(this.unnumbered("disc"));
    const disc = await this.wire.next(ends === "DISC" ? replyMs(this.bench) : 0, is("DISC"));
    const likeliest = addresses.lastUa ?? disc?.address ?? FROM_RECEIVER;
    for (const address of new Set([likeliest, FROM_RECEIVER, FROM_SENDER])) {
      await this.wire.send(this.encode(address, "ua"));
      if (!this.session.showsExit || (await this.isStored()) || (await this.session.exit(0))) break;
    }
    return disc !== undefined;
  }

  async isStored(): Promise<boolean | undefined> {
    const { file } = this;
    return (await this.session.peekFiles())?.some(({ bytes }) => equal(bytes, file));
  }

  async expectStored(): Promise<void> {
    if (!this.dialect.intact)
      return this.bench.note("The data was not checked: even a clean transfer spoils it.");
    if ((await this.isStored()) === false) await this.session.exit(replyMs(this.bench));
    const explain = (stored: Uint8Array) => storageCause(this.pieces, stored);
    // On a slow host, our resend may have been a duplicate that this rule is not about.
    const doubt = this.hasResentUnasked ? { doubtful: true } : {};
    await explained(this.session.expectStored(this.file, { explain }), doubt);
  }

  protected async deliverFrame(frame: LinkFrame): Promise<void> {
    const expected = `RR for ${frame.label}`;
    const isAck = (reply: Frame) => is("RR")(reply) && this.acknowledges(reply, frame);
    let refusal: Heard | undefined;
    for (let sent = 1; ; sent++) {
      await this.send(frame);
      const waitMs = sent === 1 ? replyMs(this.bench) : resendMs(this.bench);
      const reply = await this.wire.poll(waitMs, is("RR", "REJ"));
      if (reply && this.acknowledges(reply, frame)) return;
      if (reply && (await this.wire.poll(SETTLE_MS * this.wire.clock.speed, isAck))) return;
      refusal = reply ?? refusal;
      this.hasResentUnasked ||= !reply;
      if (sent <= this.resends && !this.wire.closed) continue;
      if (!refusal) this.failUnanswered(expected, sent);
      const observed = `${refusal.label}, and no RR for any of ${sent} copies`;
      fail({ expected, observed, frame: refusal, doubtful: !reply });
    }
  }

  protected failUnanswered(expected: string, sent: number): never {
    const { wire, bench } = this;
    const observed =
      sent === 1 || wire.closed ? wire.absence(replyMs(bench), "no answer") : `no answer to ${sent} copies`;
    fail({ expected, observed, doubtful: true });
  }

  /** A DUT that stays up is led to the end of the transfer, where it can start anew. */
  private async leave(wire: Wire<LinkFrame>): Promise<void> {
    if (this.isClosed) return;
    const sender = new Leaver(wire, this.settings, this.dialect);
    const rest = this.packets.map((_, index) => this.frame(index)).slice(this.delivered);
    await succeeds(sender.sendAll([...(this.delivered ? [] : [this.unnumbered("set")]), ...rest]));
    await succeeds(sender.sendAll([this.unnumbered("disc")]));
    await wire.send(this.encode(this.dialect.addresses.lastUa ?? FROM_RECEIVER, "ua"));
    await wire.untilQuiet(quietMs(this.bench));
  }
}

class Leaver extends Station {
  protected override retries = 1;

  async sendAll(frames: readonly LinkFrame[]): Promise<void> {
    for (const frame of frames) await this.command(frame, "an answer", () => true);
  }
}
