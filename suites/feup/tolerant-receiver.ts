import type { Session } from "../../core/bench.ts";
import { difference, equal } from "../../core/bytes.ts";
import { crc32 } from "../../core/crc.ts";
import { faulty } from "../../core/faults.ts";
import type { Frame } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { check, type Finding, fail, RESENDS, skip } from "../../core/verdict.ts";
import type { Received, Wire } from "../../core/wire.ts";
import { bodyOf, is, isFrame, type LinkFrame, other } from "./codec.ts";
import { contentOf, packetOf, piecesOf } from "./content.ts";
import type { Dialect, FeupBench } from "./dialect.ts";
import { type Heard, Station } from "./station.ts";
import { patienceMs, quietMs, replyMs } from "./timing.ts";

/** Bounds a transfer of a file that we have not seen. */
const MOST_FRAMES = 100_000;
/** A copy that follows a frame sooner than this was written with it. */
const STUTTER_MS = 50;

/** A receiver that forgives whatever a rule is not about. */
export class TolerantReceiver extends Station {
  readonly dialect: Dialect;
  /** Each command of the DUT, once. The last may be waiting for its answer. */
  readonly commands: Heard[] = [];
  /** How many stretches of junk came between them. */
  strays = 0;
  private isClosed = false;
  private heardAt = 0;
  private repliedAt = -1;

  constructor(
    readonly bench: FeupBench,
    readonly session: Session<LinkFrame>,
    /** Absent if the DUT sends a file of its own. */
    readonly file: Uint8Array | undefined,
    private readonly resends = RESENDS,
  ) {
    super(session.wire, bench.settings, bench.dialect);
    this.dialect = bench.dialect;
    session.onLeave((wire) => this.leave(wire));
  }

  get frames(): Heard[] {
    return this.commands.filter(is("I"));
  }

  get packets(): Uint8Array[] {
    return this.frames.map((frame) => packetOf(frame, this.dialect));
  }

  get dataFrames(): Heard[] {
    return this.frames.filter(({ data }) => data?.[0] === this.dialect.packets.data);
  }

  get content(): Uint8Array {
    return contentOf(piecesOf(this.packets, this.dialect), this.dialect);
  }

  get fileSize(): number | undefined {
    return this.file?.length ?? this.dialect.ownFile?.size;
  }

  /** Whether the DUT has no packet left to send. */
  isAtEnd(): boolean {
    const { packets, ends } = this.dialect;
    const last = this.commands.at(-1);
    if (last?.kind === "DISC") return true;
    if (ends === "data") return this.fileSize !== undefined && this.content.length >= this.fileSize;
    return last?.data?.[0] === packets.end && this.commands.length > 2;
  }

  /** The reply that lets the DUT go on from `frame`. */
  acknowledgement(frame: LinkFrame): LinkFrame {
    const { addresses, rr } = this.dialect;
    if (frame.kind === "SET") return this.encode(addresses.ua, "ua");
    if (frame.kind === "DISC") return this.encode(addresses.disc, "disc");
    return this.encode(addresses.rr, `rr${rr === "same" ? frame.number : other(frame.number)}`);
  }

  rejection(frame: LinkFrame): Frame {
    return faulty(this.encode(this.dialect.addresses.rr, `rej${frame.number}`), "a good frame refused");
  }

  isRepeat(frame: LinkFrame, of: LinkFrame): boolean {
    return equal(bodyOf(frame.bytes, this.dialect), bodyOf(of.bytes, this.dialect));
  }

  async send(...frames: Frame[]): Promise<void> {
    this.repliedAt = this.wire.clock.now();
    await this.wire.sendTogether(...frames);
  }

  /** The DUT's next command within `ms`, be it new or a repeat. */
  async hear(ms: number): Promise<Heard | undefined> {
    const isNews = (each: Received<LinkFrame>): each is Heard => {
      if (each.kind === "junk") this.strays++;
      return isFrame(each) && this.isCommand(each) && !this.isStutter(each);
    };
    const frame = await this.wire.next(ms, isNews);
    const last = this.commands.at(-1);
    if (frame && !(last && this.isRepeat(frame, last))) this.commands.push(frame);
    this.heardAt = frame?.at ?? this.heardAt;
    return frame;
  }

  /** The next command, which must come within the DUT's time-out. */
  async expectCommand(expected: string, ms = patienceMs(this.bench)): Promise<Heard> {
    return (await this.hear(ms)) ?? this.failSilent(expected, ms);
  }

  failSilent(expected: string, ms: number, nothing?: string): never {
    fail({ expected, observed: this.wire.absence(ms, nothing), doubtful: true });
  }

  /** Leaves `frame` unanswered, and returns the same frame sent again. */
  async expectRepeat(frame: Heard, expected = `${frame.label} again after a time-out`): Promise<Heard> {
    const again = await this.expectCommand(expected);
    const observed =
      again.label === frame.label ? `other bytes: ${difference(frame.bytes, again.bytes)}` : again.label;
    check(this.isRepeat(again, frame), { expected, observed, frame: again });
    return again;
  }

  /** Acknowledges the last command until a new one comes; with `ms`, there need be none within that time. */
  async advance(): Promise<Heard>;
  async advance(ms: number): Promise<Heard | undefined>;
  async advance(ms?: number): Promise<Heard | undefined> {
    const last = this.commands.at(-1);
    if (!last) return this.expectCommand("SET");
    check(this.commands.length <= (this.fileSize ?? MOST_FRAMES) + RESENDS, {
      expected: "the transfer to end",
      observed: `${this.commands.length} frames, and more`,
    });
    const reply = this.acknowledgement(last);
    const expected = `the next frame after ${reply.label} for ${last.label}`;
    for (let sent = 1; ; sent++) {
      await this.send(reply);
      const next =
        ms === undefined ? await this.expectCommand(expected, this.progressMs()) : await this.hear(ms);
      if (!next || !this.isRepeat(next, last)) return next;
      check(sent <= this.resends, {
        expected,
        observed: `${last.label} again, ${count(sent, "time")}`,
        frame: next,
        doubtful: true,
      });
    }
  }

  /** Serves the DUT up to its I frame number `index`, and returns that unanswered. START is frame 0. */
  async upTo(index: number): Promise<Heard> {
    for (;;) {
      const frame = this.frames[index];
      if (frame) return frame;
      if (this.isAtEnd()) skip(`The DUT's transfer has only ${count(this.frames.length, "I frame")}.`);
      await this.advance();
    }
  }

  /** Serves the DUT up to its last packet, which stays unanswered. */
  async takeRest(): Promise<void> {
    while (!this.isAtEnd()) await this.advance();
  }

  /** Takes the rest of the file, which must be the right one. */
  async finish(): Promise<void> {
    await this.takeRest();
    const finding = this.dialect.intact ? this.contentFinding() : undefined;
    if (finding) fail(finding);
  }

  contentFinding(): Finding | undefined {
    const { file, content } = this;
    const { ownFile } = this.dialect;
    if (file && !equal(file, content))
      return { expected: `the file of ${count(file.length, "byte")}`, observed: difference(file, content) };
    if (file || !ownFile || crc32(content) === ownFile.crc32) return undefined;
    return {
      expected: `the ${count(ownFile.size, "byte")} of the clean exchange`,
      observed: `other data, ${count(content.length, "byte")}`,
    };
  }

  /** Takes the rest of the file, and returns the DISC that must follow it. */
  async upToDisc(): Promise<Heard> {
    await this.takeRest();
    const last = this.commands.at(-1);
    const disc = last?.kind === "DISC" ? last : await this.advance(replyMs(this.bench) + quietMs(this.bench));
    const expected = "DISC after the last packet";
    if (!disc) this.failSilent(expected, replyMs(this.bench));
    check(disc.kind === "DISC", { expected, observed: disc.label, frame: disc });
    return disc;
  }

  /** Answers DISC, and returns what the DUT sends for UA. */
  async close(address = this.dialect.addresses.disc): Promise<Heard | undefined> {
    this.isClosed = true;
    await this.wire.send(this.encode(address, "disc"));
    const isClosing = (frame: Received<LinkFrame>): frame is Heard => isFrame(frame) && frame.kind !== "DISC";
    return this.wire.next(replyMs(this.bench), isClosing);
  }

  protected isCommand(frame: Heard): boolean {
    return is("SET", "I", "DISC")(frame);
  }

  /** How long the next frame may take; a DUT that missed our reply needs its time-out. */
  protected progressMs(): number {
    return patienceMs(this.bench);
  }

  /** Some write a frame twice in a row. That copy is neither a reaction to our reply nor a timer's work. */
  private isStutter(frame: Heard): boolean {
    const last = this.commands.at(-1);
    if (!last || !this.isRepeat(frame, last)) return false;
    return this.repliedAt >= this.heardAt ? frame.at <= this.repliedAt : frame.at - this.heardAt < STUTTER_MS;
  }

  /** A DUT that stays up is led to the end of its transfer, where it can start anew. */
  private async leave(wire: Wire<LinkFrame>): Promise<void> {
    let frame = this.isClosed ? undefined : this.commands.at(-1);
    while (frame) {
      await wire.send(this.acknowledgement(frame));
      if (frame.kind === "DISC") return void (await wire.next(replyMs(this.bench), is("UA")));
      frame = await wire.next(patienceMs(this.bench), is("SET", "I", "DISC"));
    }
  }
}
