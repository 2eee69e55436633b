import type { Session } from "../../core/bench.ts";
import type { Frame, Junk } from "../../core/frame.ts";
import { setUp } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import { ID, type Message, mspCodec, request } from "./codec.ts";
import { isInert, mspRefusal } from "./guard.ts";
import { insist } from "./probes.ts";
import type { MspBench } from "./settings.ts";

/** Our side of a rule against a device: a host that is patient, and speaks the device's dialect. */
export class Polling {
  readonly wire: Wire<Message>;
  readonly timeout: number;

  constructor(
    readonly bench: MspBench,
    readonly session: Session<Message>,
  ) {
    this.wire = session.wire;
    this.timeout = bench.settings.replyTimeout;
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

  /** A violation unless the device answers within the bound. */
  async resume(after?: string): Promise<void> {
    await insist(this.wire, {
      requests: [this.request()],
      wanted: this.isData(),
      timeout: this.timeout,
      after,
    });
  }

  /** As `resume`, but twice, since the first answer may be to the fault itself. */
  async recover(after: string): Promise<void> {
    await this.resume(after);
    await this.resume(after);
  }
}

/** Starts a rule with the device's parser between frames, whatever was left in it. */
export async function begin(bench: MspBench): Promise<Polling> {
  const device = new Polling(bench, await bench.start(mspCodec));
  device.wire.drain();
  await setUp(() => device.resume());
  return device;
}
