import { Alarm } from "./alarm.ts";
import { chunks, concat } from "./bytes.ts";
import { type Clock, slack } from "./clock.ts";
import { faulty } from "./faults.ts";
import type { Codec, Frame } from "./frame.ts";
import { Inbox, type Received } from "./inbox.ts";
import type { Link } from "./link.ts";
import { seconds } from "./text.ts";
import type { Transcript } from "./transcript.ts";
import { BenchError, fail, NotApplicable } from "./verdict.ts";

export type { Received };

type Test<F> = (frame: Received<F>) => boolean;

/** Vets everything that we send on one link, for as long as the link lasts. */
export interface Guard {
  /** Why these bytes must not follow those already admitted; or undefined, which admits them. */
  admit(bytes: Uint8Array): string | undefined;
  /** Is shown what the DUT sends, for a protocol in which only the DUT can say what is safe. */
  hear?(bytes: Uint8Array): void;
}

/** The guard refused, so nothing of that write was sent. */
export class HeldBack extends BenchError {}

export interface WireOptions<F extends Frame> {
  link: Link;
  codec: Codec<F>;
  clock: Clock;
  /** Absent for the main link. */
  name?: string;
  transcript?: Transcript;
  guard?: Guard;
  signal?: AbortSignal;
}

const WRITE_TIMEOUT_MS = 10_000;
const MOST_AWAITED_BYTES = 8192;

const RELEASED = new BenchError("the wire was used after its release");

/** Frames in and out of a link, with deadlines. Every wait is bounded, and ends when the link does. */
export class Wire<F extends Frame> {
  readonly clock: Clock;
  readonly link: Link;
  /** Framing errors seen so far, on a link that reports them. */
  lineErrors = 0;
  private readonly inbox: Inbox<F>;
  private readonly alarm: Alarm;
  private readonly stopListening: () => void;
  private sendingUntil = 0;

  constructor(private readonly options: WireOptions<F>) {
    this.clock = options.clock;
    this.link = options.link;
    this.alarm = new Alarm(this.clock);
    this.inbox = new Inbox(options.codec, this.clock, {
      frame: (frame, at) => options.transcript?.frame("dut", frame, options.name, at),
      changed: () => this.alarm.ring(),
    });
    options.signal?.addEventListener("abort", this.alarm.stop);
    this.stopListening = this.link.listen({
      data: (bytes) => this.hear(bytes),
      ended: () => this.hearEnd(),
      lineError: () => this.lineErrors++,
    });
  }

  get bytesHeard(): number {
    return this.inbox.bytesHeard;
  }

  /** Why the other side can send no more, if it cannot. */
  get closed(): string | undefined {
    return typeof this.link.end === "string" ? this.link.end : undefined;
  }

  /** Whether the other side is gone and the link, not it, may have lost its last bytes. */
  get lostLastBytes(): boolean {
    return this.closed !== undefined && (this.link.transport.mayHaveLostOutput?.() ?? false);
  }

  /** Decodes what arrives from now on with another codec. */
  use(codec: Codec<F>): void {
    this.inbox.decoder.codec = codec;
  }

  async send(frame: Frame): Promise<void> {
    this.admit(frame);
    await this.write(frame.bytes);
  }

  /** Sends several frames in a single write. */
  async sendTogether(...frames: Frame[]): Promise<void> {
    this.admit(...frames);
    await this.write(concat(...frames.map(({ bytes }) => bytes)));
  }

  /** Sends a frame `size` bytes at a time, and returns the longest pause that there really was. */
  async sendInPieces(frame: Frame, size: number, gapMs: number): Promise<number> {
    const pieces = chunks(frame.bytes, size);
    this.admit(faulty(frame, frame.fault ?? `in ${pieces.length} pieces, ${seconds(gapMs)} apart`));
    let longestGap = 0;
    for (const [index, piece] of pieces.entries()) {
      const before = this.sentAt;
      if (index > 0) {
        await this.pause(gapMs).catch(async (error: unknown) => {
          // The guard admitted the whole frame; left cut, it would be completed by whatever comes next.
          if (this.options.guard && !this.link.end)
            await this.link.transport.write(concat(...pieces.slice(index)));
          throw error;
        });
      }
      const gap = this.clock.now() - before;
      this.options.transcript?.overruns.push(gap - gapMs);
      longestGap = Math.max(longestGap, gap);
      await this.write(piece);
    }
    return longestGap;
  }

  /** Sends a frame whose 00 byte at `index` has a framing error. */
  async sendWithLineError(frame: Frame, index: number): Promise<void> {
    const { transport } = this.link;
    if (!transport.lineError) throw new NotApplicable("This link cannot make a framing error.");
    if (frame.bytes[index] !== 0) throw new RangeError("a framing error can only stand in for a 00 byte");
    this.admit(faulty(frame, `framing error at byte ${index}`));
    await this.write(frame.bytes.subarray(0, index));
    await transport.lineError();
    await this.write(frame.bytes.subarray(index + 1));
  }

  /** Records a frame that we leave out on purpose. */
  withhold(frame: Frame): void {
    this.options.transcript?.remark(`${frame.label} not sent`, "dropped");
  }

  /** The next `wanted` frame within exactly `ms`, passing over others. For a timer of our own. */
  poll<T extends Received<F>>(ms: number, wanted: (frame: Received<F>) => frame is T): Promise<T | undefined>;
  poll(ms: number, wanted?: Test<F>): Promise<Received<F> | undefined>;
  async poll(ms: number, wanted?: Test<F>): Promise<Received<F> | undefined> {
    const frame = await this.awaitFrame(ms, wanted);
    if (!frame && !this.closed) this.options.transcript?.silence(ms);
    return frame;
  }

  /**
   * As `poll`, for a frame that may trail another and on whose absence no verdict rests. Under a warp the wait
   * is a compromise: the DUT computes no faster, yet a long silence would set off its time-outs.
   */
  glance(ms: number, wanted: Test<F>): Promise<Received<F> | undefined> {
    return this.awaitFrame(ms * Math.sqrt(this.clock.speed), wanted);
  }

  /** As `poll`, with slack added. For a deadline that the other side must meet. */
  next<T extends Received<F>>(ms: number, wanted: (frame: Received<F>) => frame is T): Promise<T | undefined>;
  next(ms: number, wanted?: Test<F>): Promise<Received<F> | undefined>;
  next(ms: number, wanted?: Test<F>): Promise<Received<F> | undefined> {
    return this.poll(ms + slack(this.clock, ms), wanted);
  }

  /** As `next`, but no such frame is a violation. `expected` names it, as in "an answer to block 2". */
  expect<T extends Received<F>>(expected: string, ms: number, wanted: (f: Received<F>) => f is T): Promise<T>;
  expect(expected: string, ms: number, wanted?: Test<F>): Promise<Received<F>>;
  async expect(expected: string, ms: number, wanted: Test<F> = () => true): Promise<Received<F>> {
    let other: Received<F> | undefined;
    const frame = await this.next(ms, (candidate) => {
      other = candidate;
      return wanted(candidate);
    });
    if (frame) return frame;
    const nothing = other ? `only other bytes (last: ${other.label})` : "silence";
    return fail({ expected, observed: this.absence(ms, nothing), doubtful: true });
  }

  /** Words for a wait of `ms` that came to nothing. */
  absence(ms: number, nothing = "silence"): string {
    return this.closed ? `${nothing}, then ${this.closed}` : `${nothing} for ${seconds(ms)}`;
  }

  /** A violation if an `unwanted` frame comes within `ms`. */
  async expectNone(expected: string, ms: number, unwanted: Test<F> = () => true): Promise<void> {
    const frame = await this.poll(ms, unwanted);
    if (frame) fail({ expected, observed: frame.label, frame });
  }

  /** Takes all frames that have come and not been read. */
  drain(): Received<F>[] {
    this.throwIfBroken();
    return this.inbox.takeAll();
  }

  /** Lets `ms` pass after our last byte is out. What arrives stays to be read. */
  async pause(ms: number): Promise<void> {
    const deadline = this.sentAt + ms;
    while (this.clock.now() < deadline && !this.closed) await this.change(deadline - this.clock.now());
  }

  /** Takes all frames that have come or come within `ms`. */
  async during(ms: number): Promise<Received<F>[]> {
    await this.pause(ms);
    this.options.transcript?.silence(ms);
    return this.drain();
  }

  /** Takes all frames until the line has been quiet for `ms`, or `limitMs` is up. */
  async untilQuiet(ms: number, limitMs = 10 * ms): Promise<Received<F>[]> {
    const began = this.sentAt;
    for (;;) {
      const left = Math.min(Math.max(began, this.inbox.lastHeard) + ms, began + limitMs) - this.clock.now();
      if (left <= 0 || this.closed) break;
      await this.change(left);
    }
    this.inbox.flush();
    return this.drain();
  }

  /** Lets go of the link. With `giveBack`, its next listener hears again what came after our last write. */
  release(giveBack = false): void {
    this.stopListening();
    this.options.signal?.removeEventListener("abort", this.alarm.stop);
    this.inbox.flush();
    if (giveBack) this.link.unread(this.inbox.takeTrailing());
    this.inbox.failure ??= RELEASED;
    this.alarm.stop();
  }

  private async awaitFrame(ms: number, wanted: Test<F> = () => true): Promise<Received<F> | undefined> {
    const deadline = this.sentAt + ms;
    const heardBefore = this.bytesHeard;
    const search = this.inbox.search(wanted);
    for (;;) {
      this.throwIfBroken();
      const frame = search.next();
      const arriving = this.wireTime(Math.min(this.bytesHeard - heardBefore, MOST_AWAITED_BYTES));
      const left = deadline + arriving - this.clock.now();
      if (frame || left <= 0 || this.closed) {
        search.end();
        return frame;
      }
      await this.alarm.wait(left);
    }
  }

  /** Now, or else when our last byte will be out. */
  private get sentAt(): number {
    return Math.max(this.clock.now(), this.sendingUntil);
  }

  private admit(...frames: Frame[]): void {
    this.throwIfBroken();
    const { guard, transcript, name } = this.options;
    const refusal = guard?.admit(concat(...frames.map(({ bytes }) => bytes)));
    if (refusal) throw new HeldBack(`The safety guard held back ${frames[0]?.label}: ${refusal}.`);
    if (!this.closed) for (const frame of frames) transcript?.frame("linkproof", frame, name);
  }

  private async write(bytes: Uint8Array): Promise<void> {
    if (this.closed) return;
    this.inbox.forgetTrailing();
    this.sendingUntil = this.sentAt + this.wireTime(bytes.length);
    const pending = this.link.transport.write(bytes);
    if (!pending) return;
    let written = false;
    pending
      .catch((error: Error) => this.link.finish(new BenchError(`writing failed: ${error.message}`)))
      .then(() => {
        written = true;
        this.alarm.ring();
      });
    const deadline = this.sendingUntil + WRITE_TIMEOUT_MS * this.clock.speed;
    while (!written && !this.closed) {
      if (this.clock.now() >= deadline) {
        const observed = `that it stopped reading for ${seconds(WRITE_TIMEOUT_MS)}`;
        fail({ expected: "the DUT to read its link", observed, doubtful: true });
      }
      await this.change(deadline - this.clock.now());
    }
  }

  private wireTime(bytes: number): number {
    return bytes * (this.link.transport.msPerByte ?? 0);
  }

  private hear(bytes: Uint8Array): void {
    if (this.inbox.failure) return;
    this.options.guard?.hear?.(bytes);
    this.inbox.hear(bytes);
  }

  private hearEnd(): void {
    this.inbox.flush();
    if (this.closed) this.options.transcript?.remark(this.closed);
    this.alarm.stop();
  }

  private throwIfBroken(): void {
    this.options.signal?.throwIfAborted();
    if (this.link.end instanceof Error) throw this.link.end;
    if (this.inbox.failure) throw this.inbox.failure;
  }

  /** Waits until something happens, or `ms` at most. */
  private async change(ms: number): Promise<void> {
    this.throwIfBroken();
    await this.alarm.wait(ms);
    this.throwIfBroken();
  }
}
