// How the rules start a DUT, and bring it to where their subject begins.

import { NotReady, setUp, skip } from "../../core/verdict.ts";
import type { Packet } from "./codec.ts";
import type { DccnetBench } from "./dialect.ts";
import { deliverAndSettle } from "./our-file.ts";
import { line, text } from "./payload.ts";
import { Probe } from "./probe.ts";
import type { Heard } from "./recorder.ts";
import { expectFrame } from "./their-file.ts";

export const shortFile = ({ random, dialect }: DccnetBench): Uint8Array => line(random, dialect);

/** A file that takes this DUT three frames, whether it cuts by size or by lines. */
export function longFile({ random, dialect: { frameSize = 200 } }: DccnetBench): Uint8Array {
  return text(random, 2 * frameSize + Math.min(24, frameSize), Math.max(frameSize, 2));
}

const isLastFrame = (probe: Probe, latest: Packet): boolean =>
  probe.layout.hasEnd ? latest.isEnd : probe.hasWholeFile;

/** Starts the DUT. One that leaves once its file is acknowledged is kept waiting for its last ACK. */
export async function connect(bench: DccnetBench, file = shortFile(bench)): Promise<Probe> {
  const probe = await Probe.start(bench, file);
  if (bench.dialect.leavesEarly) probe.acknowledges = (packet) => !isLastFrame(probe, packet);
  return probe;
}

export function requireReceiver({ dialect }: DccnetBench): void {
  if (dialect.acknowledgesNothing)
    throw new NotReady("Not tried: the DUT did not take our frames in the clean exchange.");
}

/** For a rule on the DUT as a receiver: it has taken a frame and sent its file, and the line is quiet. */
export async function startReceiver(bench: DccnetBench): Promise<Probe> {
  requireReceiver(bench);
  const probe = await connect(bench);
  await setUp(() => deliverAndSettle(probe));
  // Some send their END only in answer to another frame.
  if (probe.file && probe.last && !isLastFrame(probe, probe.last)) await setUp(() => deliverAndSettle(probe));
  return probe;
}

/** Whether the DUT sends the file that a rule gives it. */
export const sendsGivenFile = ({ dialect, dut }: DccnetBench): boolean =>
  dut.takesFiles && !dialect.sendsNothing;

export function requireSender({ dialect, dut }: DccnetBench): void {
  if (!dialect.sendsNothing) return;
  if (dut.takesFiles) throw new NotReady("Not tried: the DUT sent no data in the clean exchange.");
  skip("The DUT sends nothing, and cannot be given a file to send ({in}).");
}

/** For a rule on the DUT as a sender: its first frame has come and is not acknowledged. */
export async function startSender(bench: DccnetBench, file = longFile(bench)): Promise<[Probe, Heard]> {
  requireSender(bench);
  const probe = await Probe.start(bench, file);
  probe.acknowledges = () => false;
  return [probe, await setUp(() => expectFrame(probe, 0))];
}
