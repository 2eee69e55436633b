import { chunks, commonPrefix, concat } from "../core/bytes.ts";
import { type Clock, realClock, sleep } from "../core/clock.ts";
import { Link, type Transport } from "../core/link.ts";
import { parseDuration } from "../core/text.ts";
import type { EndpointSpec } from "./endpoint-spec.ts";

/** An echo is matched in pieces of this size, so that a collision spoils one piece and not the rest. */
const PIECE_BYTES = 32;
/** How many pieces in a row may be spoilt before the next is no longer recognised. */
const MOST_SPOILT_PIECES = 8;
const ECHO_MS = 1000;

/** A link in front of `inner` that differs from it by `changes`, and by what `hear` delivers. */
function inFrontOf(inner: Link, changes: Partial<Transport>, hear: (bytes?: Uint8Array) => Uint8Array): Link {
  const { transport } = inner;
  const outer = new Link({
    msPerByte: transport.msPerByte,
    write: (bytes) => transport.write(bytes),
    close: () => inner.close(),
    endInput: transport.endInput?.bind(transport),
    lineError: transport.lineError?.bind(transport),
    setModemLine: transport.setModemLine?.bind(transport),
    mayHaveLostOutput: transport.mayHaveLostOutput?.bind(transport),
    ...changes,
  });
  inner.listen({
    data: (bytes) => deliver(outer, hear(bytes)),
    ended() {
      deliver(outer, hear());
      outer.finish(inner.end ?? "");
    },
  });
  return outer;
}

function deliver(link: Link, bytes: Uint8Array): void {
  if (bytes.length > 0) link.deliver(bytes);
}

/** Leaves at least `gapMs` between the bytes that we send. */
function paced(inner: Link, gapMs: number, clock: Clock): Link {
  const msPerByte = (inner.transport.msPerByte ?? 0) + gapMs;
  let queue = Promise.resolve();
  const trickle = async (bytes: Uint8Array) => {
    for (let at = 0; at < bytes.length && !inner.end; at++) {
      await inner.transport.write(bytes.subarray(at, at + 1));
      // A timer may fire up to a millisecond early.
      for (const next = clock.now() + msPerByte; clock.now() < next; )
        await sleep(clock, Math.max(0.001, next - clock.now()));
    }
  };
  const write = (bytes: Uint8Array) => {
    const done = queue.then(() => trickle(bytes));
    queue = done.catch(() => {});
    return done;
  };
  return inFrontOf(inner, { msPerByte: msPerByte + 1, write }, (bytes = new Uint8Array(0)) => bytes);
}

/** Drops what comes back of our own bytes. Only a whole piece counts: the DUT's frames may start like ours. */
function withoutEcho(inner: Link, clock: Clock): Link {
  const { transport } = inner;
  let awaited: Uint8Array[] = [];
  let held: Uint8Array = new Uint8Array(0);
  let sentUntil = 0;
  let cancelExpiry = () => {};

  /** With no `bytes`, no more of the echo will come. */
  const hear = (bytes?: Uint8Array): Uint8Array => {
    if (!bytes) awaited = [];
    if (awaited.length === 0) cancelExpiry();
    const theirs: number[] = [];
    held = concat(held, bytes ?? []);
    while (held.length > 0 && awaited.length > 0) {
      const index = awaited
        .slice(0, MOST_SPOILT_PIECES)
        .findIndex((piece) => commonPrefix(piece, held) === Math.min(piece.length, held.length));
      const length = awaited[index]?.length;
      if (length === undefined) theirs.push(held[0] ?? 0);
      else if (length > held.length) return Uint8Array.from(theirs);
      awaited.splice(0, index + 1);
      held = held.subarray(length ?? 1);
    }
    const rest = held;
    held = new Uint8Array(0);
    return concat(theirs, rest);
  };
  const expect = (bytes: Uint8Array) => {
    for (const piece of chunks(bytes, PIECE_BYTES)) awaited.push(piece);
    sentUntil = Math.max(sentUntil, clock.now()) + bytes.length * (transport.msPerByte ?? 0);
    cancelExpiry();
    cancelExpiry = clock.after(sentUntil - clock.now() + ECHO_MS, () => deliver(outer, hear()));
  };
  const write = (bytes: Uint8Array) => {
    expect(bytes);
    return transport.write(bytes);
  };
  const lineError = async () => {
    expect(Uint8Array.of(0));
    await transport.lineError?.();
  };
  const outer = inFrontOf(inner, { write, lineError: transport.lineError && lineError }, hear);
  return outer;
}

/** `link` as the keys `echo` and `pace` want it. */
export function shaped(link: Link, { echo, pace }: EndpointSpec, clock: Clock = realClock): Link {
  const gapMs = parseDuration(String(pace));
  const quiet = echo ? withoutEcho(link, clock) : link;
  return gapMs ? paced(quiet, gapMs, clock) : quiet;
}
