import { ascii, concat, equal, toHex, view } from "../../core/bytes.ts";
import { check, fail, NotReady, setUp, skip } from "../../core/verdict.ts";
import { NO_DATA, type Packet } from "./codec.ts";
import { isStuffed, layoutOf, onWire } from "./format.ts";
import { line, text } from "./payload.ts";
import { type Heard, Probe } from "./probe.ts";
import type { DccnetBench } from "./settings.ts";

/** How many of our frames a DUT that only answers may take before it sends. */
const NUDGES = 3;
/** No rule's file needs more frames from a DUT that keeps to the size which it began with. */
const MOST_FRAMES = 1500;

export const shortFile = ({ random, dialect }: DccnetBench): Uint8Array => line(random, dialect);

/** A file that takes this DUT three frames, whether it cuts by size or by lines. */
export function longFile({ random, dialect: { frameSize = 200 } }: DccnetBench): Uint8Array {
  return text(random, 2 * frameSize + Math.min(24, frameSize), Math.max(frameSize, 2));
}

/** Starts the DUT. One that leaves once its file is acknowledged is kept waiting for its last ACK. */
export async function connect(bench: DccnetBench, file = shortFile(bench)): Promise<Probe> {
  const probe = await Probe.start(bench, file);
  const isLast = (packet: Packet) => (layoutOf(probe.format).hasEnd ? packet.isEnd : probe.hasWholeFile);
  if (bench.dialect.leavesEarly) probe.acknowledges = (packet) => !isLast(packet);
  return probe;
}

/** Delivers a frame, then waits until no answer to it or to its resends can still be on its way. */
export async function deliverAndSettle(probe: Probe): Promise<Packet> {
  const packet = probe.frame();
  await probe.deliver(packet);
  await probe.idle(probe.delivered.at(-1)?.copies === 1 ? probe.period / 5 : probe.period);
  return packet;
}

export function requireReceiver({ dialect }: DccnetBench): void {
  if (dialect.acknowledgesNothing)
    throw new NotReady("Not tried: the DUT did not take our frames in the clean exchange.");
}

/** For a rule on the DUT as a receiver: it has taken a frame and sent its file, and the line is quiet. */
export async function receiving(bench: DccnetBench): Promise<Probe> {
  requireReceiver(bench);
  const probe = await connect(bench);
  const hasMore = () =>
    probe.file && probe.last && !(probe.layout.hasEnd ? probe.last.isEnd : probe.hasWholeFile);
  await setUp(() => deliverAndSettle(probe));
  // Some send their END only in answer to another frame.
  if (hasMore()) await setUp(() => deliverAndSettle(probe));
  return probe;
}

export function requireSender({ dialect, dut }: DccnetBench): void {
  if (!dialect.sendsNothing) return;
  if (dut.takesFiles) throw new NotReady("Not tried: the DUT sent no data in the clean exchange.");
  skip("The DUT sends nothing, and cannot be given a file to send ({in}).");
}

/** For a rule on the DUT as a sender: its first frame has come and is not acknowledged. */
export async function sending(bench: DccnetBench, file = longFile(bench)): Promise<[Probe, Heard]> {
  requireSender(bench);
  const probe = await Probe.start(bench, file);
  probe.acknowledges = () => false;
  return [probe, await setUp(() => expectFrame(probe, 0))];
}

/** Sends one more frame of ours, or the last one again, and waits for nothing. */
export async function nudge(probe: Probe): Promise<void> {
  if (!probe.hasEnded) await probe.offer(probe.pending?.packet ?? probe.frame(), probe.pending ? 1 : 0);
}

/** The DUT's data frame number `index`. Some send only in answer to ours, and some only after our END. */
export async function frameNumber(probe: Probe, index: number, mayEnd = true): Promise<Heard | undefined> {
  const found = () => probe.frames[index];
  await probe.until(probe.period / 2, found);
  for (let nudges = 0; nudges < NUDGES && !found() && !probe.wire.closed; nudges++) {
    await nudge(probe);
    await probe.until(probe.period, found);
  }
  if (!found() && mayEnd) await sendEnd(probe);
  await probe.within(3 * probe.period, found);
  // Resends of ours would reach a DUT whose own timer a rule is about to watch.
  await probe.until(probe.period / 5, () => !probe.pending);
  if (probe.pending) probe.pending.dueAt = Number.POSITIVE_INFINITY;
  return found();
}

export async function expectFrame(probe: Probe, index: number, occasion = ""): Promise<Heard> {
  const frame = await frameNumber(probe, index);
  if (frame) return frame;
  const isUnfinished = probe.unfinished.bytes.length > 0;
  const nothing = isUnfinished ? "a frame that ends before its length or its EOF" : "no new data frame";
  return fail({
    expected: `${index === 0 ? "a data frame" : `more data after ${probe.last?.label}`} ${occasion}`.trim(),
    observed: probe.wire.closed ? `${nothing}, then ${probe.wire.closed}` : nothing,
    doubtful: true,
  });
}

/** Takes the DUT's file to its end; a file of its own, for as long as frames keep coming. */
export async function collect(probe: Probe, occasion?: string): Promise<void> {
  if (!probe.file) await probe.idle(probe.period);
  while (probe.file && !probe.hasWholeFile && probe.frames.length < MOST_FRAMES)
    await expectFrame(probe, probe.frames.length, occasion);
}

/** Completes the delivery of a frame that was sent only to get an answer. */
export async function flush(probe: Probe): Promise<void> {
  if (!probe.pending) return;
  probe.pending.dueAt = Math.min(probe.pending.dueAt, probe.wire.clock.now() + probe.period);
  await probe.tryToDeliver(probe.pending.packet, probe.pending.resends + 2);
}

/** Ends our file, in an edition that can. Whether the DUT answers is for the rule on END. */
export async function sendEnd(probe: Probe): Promise<void> {
  if (!layoutOf(probe.format).hasEnd || probe.hasEnded) return;
  await flush(probe);
  const end = probe.frame(probe.bench.dialect.needsDataWithEnd ? probe.line() : NO_DATA, true);
  if (!(await probe.tryToDeliver(end, 1))) probe.onConfirmed(end);
}

function storageCause(sent: Uint8Array, stored: Uint8Array, probe: Probe): string | undefined {
  if (stored.length === 0)
    return "The output is empty: the program may hold it in a buffer that it does not flush when it is ended.";
  if (equal(ascii(view(stored).toString("latin1").toLowerCase()), ascii(toHex(sent))))
    return "The DUT stores the hex text without decoding it.";
  if (
    view(stored).includes(view(onWire(probe.format, probe.layout.opening))) &&
    !isStuffed(probe.format) &&
    !view(sent).includes(view(probe.layout.opening))
  )
    return "The DUT stores the frames' headers as well as their data.";
  if (equal(stored, probe.delivered.findLast(({ data }) => data.length > 0)?.data ?? NO_DATA))
    return "Only the last frame is there: the DUT overwrites its output with each frame.";
  return undefined;
}

/** Ends the exchange, and checks that the DUT stored what it acknowledged. */
export async function finish(probe: Probe, judgesRepeats = false): Promise<void> {
  const { dialect, note } = probe.bench;
  await flush(probe);
  await sendEnd(probe);
  probe.acknowledges = () => true;
  if (dialect.leavesEarly && probe.last) await probe.acknowledge(probe.last);

  if (dialect.storesWrongly) return note("The data was not checked: the DUT's output is wrong in any case.");
  const parts = probe.delivered.map(({ data }) => data);
  const sent = concat(...parts);
  // Some store their file only when both directions have ended, which may take more ACKs from us.
  if (probe.layout.hasEnd && !(await probe.session.peekFiles())?.some(({ bytes }) => equal(bytes, sent)))
    await probe.until(3 * probe.period, () => probe.wire.closed);
  // Storing a resend twice is for the rule on duplicates.
  const alternatives = probe.delivered.flatMap(({ data, copies }, index) =>
    Array.from({ length: judgesRepeats ? 0 : copies - 1 }, (_, extra) =>
      concat(...parts.toSpliced(index, 0, ...Array<Uint8Array>(extra + 1).fill(data))),
    ),
  );
  await probe.session.expectStored(sent, {
    alternatives,
    explain: (stored) => storageCause(sent, stored, probe),
  });
}

/** Sends what the DUT must drop; an ACK for `packet` is a violation. */
export async function expectIgnored(probe: Probe, packet: Packet, what: string): Promise<void> {
  const answer = probe.watchForAck(packet);
  await probe.transmit(packet);
  const frame = await probe.until(probe.period * 0.6, answer);
  check(!frame, { expected: `no ACK for ${what}`, observed: frame?.label ?? "", frame });
}
