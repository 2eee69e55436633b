import type { Bench, Session } from "../../core/bench.ts";
import type { Frame, Junk } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { fail, setUp } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import { ID, type Message, mspCodec, request } from "./codec.ts";
import { isInert, mspRefusal } from "./guard.ts";
import type { Dialect, Settings } from "./settings.ts";

/** A parser that has lost its place must find it again within this many bytes of requests. */
export const RECOVERY_BYTES = 600;

type MspBench = Bench<Settings, Dialect>;

/** Our side of a rule against a device: a host that is patient, and speaks the device's dialect. */
export class Polling {
  readonly wire: Wire<Message>;
  readonly timeout: number;
  /** The time between requests that may go unanswered. */
  readonly pace: number;

  constructor(
    readonly bench: MspBench,
    readonly session: Session<Message>,
  ) {
    this.wire = session.wire;
    this.timeout = bench.settings.replyTimeout;
    this.pace = this.timeout / 10;
  }

  /** A read that the device is known to answer. */
  get probe(): number {
    return this.bench.dialect.reads[0] ?? ID.ATTITUDE;
  }

  request(id = this.probe, payload?: Uint8Array): Message {
    return request(this.bench.settings.version, id, payload);
  }

  /** A read with `length` bytes of payload, none of which could start a frame. */
  padded(length: number): Message {
    const { random } = this.bench;
    return random.until(
      () => this.request(this.probe, random.plain(length)),
      ({ bytes }) => bytes.subarray(1).every(isInert),
    );
  }

  /** Draws frames until the guard would admit one. */
  harmless<F extends Frame>(draw: () => F): F {
    return this.bench.random.until(draw, ({ bytes }) => !mspRefusal(bytes));
  }

  /** A test for data in answer to `id`. Whether it is well formed is left to `reply-format`. */
  isData(id = this.probe) {
    const { answersAs, echoesId } = this.bench.dialect;
    return <F extends Message | Junk>(frame: F): frame is F & Message =>
      frame.kind === answersAs && (frame.id === id || !echoesId);
  }

  /** The data for a read. Real firmware misses a request now and then, so it is asked `tries` times. */
  async ask(id = this.probe, tries = 3, after = ""): Promise<Message> {
    const asking = this.request(id);
    for (let left = tries - 1; ; left--) {
      await this.wire.send(asking);
      if (left === 0)
        return this.wire.expect(`data for ${asking.label}${after}`, this.timeout, this.isData(id));
      const answer = await this.wire.next(this.timeout, this.isData(id));
      if (answer) return answer;
    }
  }

  /** Sends `ids` in turn until a `wanted` frame comes, and leaves the line quiet. */
  async insist(expected: string, ids: readonly number[], wanted: (frame: Message | Junk) => boolean) {
    let sent = 0;
    let answer: Frame | undefined;
    for (let bytes = 0; bytes < RECOVERY_BYTES && !answer && !this.wire.closed; sent++) {
      const asking = this.request(ids[sent % ids.length]);
      await this.wire.send(asking);
      bytes += asking.bytes.length;
      answer = await this.wire.poll(this.pace, wanted);
    }
    if (!(answer ?? (await this.wire.next(this.timeout, wanted)))) {
      const observed = `no data for ${count(sent, "request")}${this.wire.closed ? `, then ${this.wire.closed}` : ""}`;
      fail({ expected, observed, doubtful: true });
    }
    // A slow device may still owe answers, which must not be taken for those to a fault.
    await this.wire.untilQuiet(sent > 1 ? this.timeout / 2 : this.pace, 2 * this.timeout);
  }

  /** A violation unless the device answers again within the bound. */
  async recover(after: string): Promise<void> {
    const expected = `an answer within ${RECOVERY_BYTES} bytes of requests after ${after}`;
    // Twice, since the first answer may be to the fault itself.
    for (let round = 0; round < 2; round++) await this.insist(expected, [this.probe], this.isData());
  }
}

/** Starts a rule with the device's parser between frames, whatever was left in it. */
export async function begin(bench: MspBench): Promise<Polling> {
  const device = new Polling(bench, await bench.start(mspCodec));
  device.wire.drain();
  await setUp(() => device.insist("data for a read", [device.probe], device.isData()));
  return device;
}
