import { realClock, within } from "../../core/clock.ts";
import { type Codec, Decoder, type Frame } from "../../core/frame.ts";
import { type InputForm, type Piece, readerFor } from "./input.ts";

const SAMPLE_BYTES = 64 * 1024;
/** A live stream is judged by what has come by then. */
const SAMPLE_MS = 500;
const MOST_AT_ONCE = 2048;

export interface Entry extends Omit<Piece, "bytes"> {
  /** Absent for a capture's remark. */
  frame?: Frame;
  /** Counted in the bytes of its own direction. */
  offset: number;
}

export interface Decoding {
  name: string;
  codec: Codec<Frame>;
  form?: InputForm;
}

/** The frames of one direction of one link. */
class Strand {
  private readonly decoder: Decoder<Frame>;
  private offset = 0;
  /** Of the last piece. */
  private about: Omit<Piece, "bytes"> = {};

  constructor(codec: Codec<Frame>) {
    this.decoder = new Decoder(codec);
  }

  *take({ bytes, ...about }: Piece): Generator<Entry> {
    this.about = about;
    yield* this.entries(this.decoder.push(bytes));
    // A packet that bears a frame's name was cut at the frame's end, by one who saw the pauses.
    if (about.comments?.length) yield* this.flush();
  }

  flush(): Generator<Entry> {
    return this.entries(this.decoder.flush());
  }

  private *entries(frames: Iterable<Frame>): Generator<Entry> {
    const { time, direction, link } = this.about;
    let { comments } = this.about;
    for (const frame of frames) {
      yield { frame, offset: this.offset, time, direction, link, comments };
      this.offset += frame.bytes.length;
      comments = undefined;
    }
  }
}

class Strands {
  private readonly strands = new Map<string, Strand>();

  constructor(private readonly codec: Codec<Frame>) {}

  take(piece: Piece): Iterable<Entry> {
    if (piece.bytes.length === 0) return piece.comments?.length ? [{ ...piece, offset: 0 }] : [];
    const key = `${piece.direction} ${piece.link}`;
    const strand = this.strands.get(key) ?? new Strand(this.codec);
    this.strands.set(key, strand);
    return strand.take(piece);
  }

  flush(): Entry[] {
    return [...this.strands.values()].flatMap((strand) => [...strand.flush()]);
  }
}

function* inBatches(pieces: Iterable<Piece>, strands: Strands): Generator<Entry[]> {
  const batch: Entry[] = [];
  try {
    for (const piece of pieces)
      for (const entry of strands.take(piece)) if (batch.push(entry) >= MOST_AT_ONCE) yield batch.splice(0);
  } finally {
    // Also when the input turns out to be broken: what came before the fault is shown.
    if (batch.length > 0) yield batch;
  }
}

/** The frames of an input, a batch at a time, in memory that does not grow with it. */
export async function* decode(
  input: AsyncIterable<Uint8Array>,
  { name, codec, form }: Decoding,
): AsyncGenerator<Entry[]> {
  const chunks = input[Symbol.asyncIterator]();
  const sample: Uint8Array[] = [];
  let next = chunks.next();
  await next;
  const deadline = realClock.now() + SAMPLE_MS;
  for (let size = 0; size < SAMPLE_BYTES; next = chunks.next()) {
    const chunk = await within(realClock, deadline - realClock.now(), next);
    if (!chunk || chunk.done) break;
    sample.push(chunk.value);
    size += chunk.value.length;
  }
  // It is awaited below, but perhaps only after its error has come.
  next.catch(() => {});
  const start = Buffer.concat(sample);
  const reader = readerFor(name, start.subarray(0, SAMPLE_BYTES), codec, form);
  const strands = new Strands(codec);
  yield* inBatches(reader.push(start), strands);
  for (let chunk = await next; !chunk.done; chunk = await chunks.next())
    yield* inBatches(reader.push(chunk.value), strands);
  yield* inBatches(reader.end(), strands);
  yield strands.flush();
}
