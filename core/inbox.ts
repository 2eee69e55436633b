import { concat } from "./bytes.ts";
import type { Clock } from "./clock.ts";
import { type Codec, Decoder, type Frame, type Junk, longestFrame } from "./frame.ts";
import { count } from "./text.ts";
import { Violation } from "./verdict.ts";

/** A frame with the time at which its last byte arrived. */
export type Received<F> = (F | Junk) & { readonly at: number };

const FLOOD_BYTES = 2 * 1024 * 1024;
/** What a frame weighs toward a flood beside its bytes, so that tiny ones cannot fill the memory. */
const FRAME_WEIGHT = 256;
const MOST_TRAILING_BYTES = 8192;

const weight = (frame: Frame) => frame.bytes.length + FRAME_WEIGHT;

interface Observer {
  frame(frame: Frame, at: number): void;
  /** There is a new frame, or a failure. */
  changed(): void;
}

/** The receiving half of a wire: bytes in, a bounded queue of frames out. */
export class Inbox<F extends Frame> {
  bytesHeard = 0;
  lastHeard = Number.NEGATIVE_INFINITY;
  /** Why it takes no more. It is kept for the rule that waits, as bytes arrive in a driver's callback. */
  failure: Error | undefined;
  readonly decoder: Decoder<F>;
  private readonly queue: Received<F>[] = [];
  private cancelIdle: (() => void) | undefined;
  /** The weight of the frames that wait, and of those that a wait which still goes on has passed over. */
  private unheeded = 0;
  private trailing: Uint8Array[] = [];
  private trailingBytes = 0;

  constructor(
    codec: Codec<F>,
    private readonly clock: Clock,
    private readonly observer: Observer,
  ) {
    this.decoder = new Decoder(codec);
  }

  hear(bytes: Uint8Array): void {
    this.lastHeard = this.clock.now();
    this.bytesHeard += bytes.length;
    this.trailingBytes += bytes.length;
    if (this.trailingBytes <= MOST_TRAILING_BYTES) this.trailing.push(bytes);
    this.cancelIdle?.();
    this.enqueue(this.decoder.push(bytes));
    const { idleMs } = this.decoder.codec;
    if (idleMs !== undefined && this.decoder.pending > 0)
      this.cancelIdle = this.clock.after(idleMs, () => this.flush());
  }

  /** Takes an unfinished frame for what it is. */
  flush(): void {
    this.cancelIdle?.();
    this.enqueue(this.decoder.flush());
  }

  /** One wait for a `wanted` frame. What it passes over counts toward a flood until its `end`. */
  search(wanted: (frame: Received<F>) => boolean): { next(): Received<F> | undefined; end(): void } {
    let taken = 0;
    return {
      next: () => {
        for (let frame = this.queue.shift(); frame; frame = this.queue.shift()) {
          taken += weight(frame);
          if (wanted(frame)) return frame;
        }
        return undefined;
      },
      end: () => {
        this.unheeded -= taken;
      },
    };
  }

  takeAll(): Received<F>[] {
    this.unheeded = 0;
    return this.queue.splice(0);
  }

  /** The first of the bytes that came since `forgetTrailing`. */
  takeTrailing(): Uint8Array {
    return concat(...this.trailing.splice(0));
  }

  forgetTrailing(): void {
    this.trailing = [];
    this.trailingBytes = 0;
  }

  private enqueue(frames: Iterable<F | Junk>): void {
    try {
      for (const frame of this.failure ? [] : frames) {
        this.observer.frame(frame, this.lastHeard);
        this.queue.push(Object.assign({ at: this.lastHeard }, frame));
        this.unheeded += weight(frame);
        if (this.unheeded <= FLOOD_BYTES + longestFrame(this.decoder.codec)) continue;
        const observed = `that the DUT floods the link (${count(this.bytesHeard, "byte")} so far)`;
        throw new Violation({ expected: "only what the protocol calls for", observed });
      }
    } catch (error) {
      this.failure = error instanceof Error ? error : new Error(String(error));
    }
    this.observer.changed();
  }
}
