import { latin1 } from "./bytes.ts";
import { count, quoted } from "./text.ts";

export type Fields = Readonly<Record<string, string | number | boolean>>;

/** One unit on the wire, sent or received. Malformed input is a frame too. */
export interface Frame {
  readonly kind: string;
  /** Exactly as on the wire. */
  readonly bytes: Uint8Array;
  /** Its short name in a ladder, such as "block 2". */
  readonly label: string;
  readonly fields?: Fields;
  /** What the decoder found wrong with it. */
  readonly problem?: string;
  /** What we did to it on purpose. */
  readonly fault?: string;
}

export interface Junk extends Frame {
  readonly kind: "junk";
}

export function junk(bytes: Uint8Array, problem?: string): Junk {
  const start = latin1(bytes.subarray(0, 48));
  const isText = /^[ -~\r\n\t]{2,}$/.test(start);
  const label = isText ? `text ${quoted(start, 40)}` : count(bytes.length, "stray byte");
  return { kind: "junk", bytes, label, problem };
}

export interface Codec<F extends Frame> {
  /**
   * The frame at the very start of `bytes`, which consumes `frame.bytes.length` of them, or undefined to
   * wait for more. With `ended`, no more will come: what is still not taken becomes junk.
   */
  scan(bytes: Uint8Array, ended: boolean): F | Junk | undefined;
  /** A pause this long ends an unfinished frame. Without it, only the link's end does. */
  readonly idleMs?: number;
  /** The most bytes that one frame may take; 256 KiB unless given. */
  readonly longest?: number;
}

export const longestFrame = (codec: Codec<Frame>): number => codec.longest ?? 256 * 1024;

/** Feeds a codec from a stream, in linear time and bounded memory. */
export class Decoder<F extends Frame> {
  private buffer: Uint8Array = new Uint8Array(0);
  private start = 0;
  private end = 0;

  constructor(public codec: Codec<F>) {}

  /** How many bytes wait for the rest of their frame. */
  get pending(): number {
    return this.end - this.start;
  }

  /** The caller must leave `bytes` unchanged afterwards: frames may point into them. */
  push(bytes: Uint8Array): Iterable<F | Junk> {
    if (this.pending === 0) this.hold(bytes, bytes.length);
    else {
      if (this.end + bytes.length > this.buffer.length) {
        const grown = new Uint8Array(2 * this.pending + bytes.length);
        grown.set(this.buffer.subarray(this.start, this.end));
        this.hold(grown, this.pending);
      }
      this.buffer.set(bytes, this.end);
      this.end += bytes.length;
    }
    return this.frames(false);
  }

  flush(): Iterable<F | Junk> {
    return this.frames(true);
  }

  private hold(buffer: Uint8Array, length: number): void {
    this.buffer = buffer;
    this.start = 0;
    this.end = length;
  }

  private *frames(ended: boolean): Generator<F | Junk> {
    while (this.pending > 0) {
      const longest = longestFrame(this.codec);
      const final = ended || this.pending > longest;
      const bytes = this.buffer.subarray(this.start, Math.min(this.end, this.start + longest));
      const frame = this.codec.scan(bytes, final) ?? (final ? junk(bytes, "an unfinished frame") : undefined);
      if (!frame) return;
      if (frame.bytes.length === 0) throw new RangeError("the codec returned a frame of no bytes");
      this.start += frame.bytes.length;
      yield frame;
    }
  }
}

export function decodeAll<F extends Frame>(codec: Codec<F>, bytes: Uint8Array): (F | Junk)[] {
  const decoder = new Decoder(codec);
  return [...decoder.push(bytes), ...decoder.flush()];
}
