import type { Frame } from "../../core/frame.ts";
import { Link } from "../../core/link.ts";
import { count, messageOf } from "../../core/text.ts";
import { BenchError } from "../../core/verdict.ts";

/** What is on its way: a frame, a piece of one, or bytes that nobody has decoded. */
export interface Parcel extends Frame {
  /** It takes its time on the line, but never arrives. */
  readonly lost?: boolean;
  /** The line stays idle this long before it. */
  readonly pauseMs?: number;
  /** More of the same frame follows. */
  readonly more?: boolean;
}

export interface Sink {
  take(parcel: Parcel): void;
  /** Nothing more comes; passed on once all that is held has gone. */
  end(): void;
}

export type Stage = (next: Sink) => Sink;

/** The most that a line holds for a side that writes faster than it carries, or does not read. */
export const MOST_BACKLOG_BYTES = 64 * 1024 * 1024;

export const undecoded = (bytes: Uint8Array): Parcel => ({
  kind: "bytes",
  label: count(bytes.length, "byte"),
  bytes,
});

/** A stage that puts any number of parcels in the place of each. */
export const changing =
  (change: (parcel: Parcel) => readonly Parcel[]): Stage =>
  (next) => ({
    take(parcel) {
      for (const changed of change(parcel)) next.take(changed);
    },
    end: () => next.end(),
  });

/** Shows each frame once its last piece has passed, with all that was done to its pieces. */
export function tap(show: (frame: Parcel) => void): Stage {
  let pieces: Parcel[] = [];
  return changing((piece) => {
    pieces.push(piece);
    if (piece.more) return [piece];
    const faults = new Set(pieces.flatMap(({ fault }) => fault ?? []));
    const arrived = pieces.filter(({ lost }) => !lost);
    const shown = arrived.length > 0 ? arrived : pieces;
    const bytes = shown.length === 1 && shown[0] ? shown[0].bytes : Buffer.concat(shown.map((p) => p.bytes));
    pieces = [];
    show({ ...piece, bytes, lost: arrived.length === 0, fault: [...faults].join("; ") || undefined });
    return [piece];
  });
}

/** Writes to a link. What comes during a write goes out in one with the next. */
function writer(link: Link, done: () => void): Sink {
  let waiting: Uint8Array[] = [];
  let waitingBytes = 0;
  let isBusy = false;
  let isOver = false;
  const write = async () => {
    isBusy = true;
    // Parcels that arrive at the same moment are read together, as from a real line.
    await Promise.resolve();
    while (waiting.length > 0) {
      const bytes = Buffer.concat(waiting);
      waiting = [];
      waitingBytes = 0;
      try {
        await link.transport.write(bytes);
      } catch (error) {
        link.finish(
          error instanceof BenchError ? error : new BenchError(`writing failed: ${messageOf(error)}`),
        );
      }
    }
    isBusy = false;
    if (isOver) done();
  };
  return {
    take({ bytes, lost }) {
      if (lost || waitingBytes > MOST_BACKLOG_BYTES) return;
      waiting.push(bytes);
      waitingBytes += bytes.length;
      if (!isBusy) void write();
    },
    end() {
      isOver = true;
      if (!isBusy) done();
    },
  };
}

/** Carries what arrives on `from` through the stages to `to`. Settles once `from` has ended and all is there. */
export function carry(from: Link, stages: readonly Stage[], to: Link): Promise<void> {
  return new Promise((resolve) => {
    const sink = stages.reduceRight((next, stage) => stage(next), writer(to, resolve));
    from.listen({ data: (bytes) => sink.take(undecoded(bytes)), ended: () => sink.end() });
  });
}

/** Two links back to back, for a role in this process: it gets `inner`, and the line gets `outer`. */
export function coupling(msPerByte?: number): { inner: Link; outer: Link } {
  const facing = (other: () => Link) =>
    new Link({
      msPerByte,
      write: (bytes) => other().deliver(bytes),
      close: () => other().finish("the other side closed the link"),
    });
  const inner: Link = facing(() => outer);
  const outer: Link = facing(() => inner);
  return { inner, outer };
}
