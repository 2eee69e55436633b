// How the rules start a DUT that sends.
import type { Session } from "../../core/bench.ts";
import { setUp, skip } from "../../core/verdict.ts";
import { frameCodec, type LinkFrame } from "./codec.ts";
import type { Dialect, FeupBench } from "./dialect.ts";
import type { Heard } from "./station.ts";
import { TolerantReceiver } from "./tolerant-receiver.ts";

/** Several packets at the sizes that programs use, and no multiple of any of them. */
export const USUAL_FILE_BYTES = 2501;
export const FILE_NAME = "lp.bin";

interface Opening {
  /** What the DUT is to send; by default, plain data for three packets. */
  file?: Uint8Array;
  /** What to speak in place of the learned dialect. */
  speak?: Partial<Dialect>;
  /** How many repeats of an acknowledged frame to forgive. */
  resends?: number;
  /** The I frame at which `begin` stops; by default the first with data. START is frame 0. */
  upTo?: number;
}

/** A plain file that the DUT sends in this many data packets, the last a short one. */
export function fileOfPackets({ random, dialect }: FeupBench, packets: number): Uint8Array {
  const size = dialect.packetSize;
  return random.plain(size ? packets * size - (size >> 1) : USUAL_FILE_BYTES);
}

export function requireOurFile({ dut }: FeupBench): void {
  if (!dut.takesFiles) skip("The DUT cannot be given a file to send: its command has no {in}.");
}

export const startSending = (bench: FeupBench, bytes: Uint8Array): Promise<Session<LinkFrame>> =>
  bench.start(frameCodec(bench.dialect), { files: [{ name: FILE_NAME, bytes }] });

/** Starts the DUT, and leaves it to the rule to wait for its SET. */
export async function connect(bench: FeupBench, opening: Opening = {}): Promise<TolerantReceiver> {
  const { file = fileOfPackets(bench, 3), speak, resends } = opening;
  const speaking = { ...bench, dialect: { ...bench.dialect, ...speak } };
  const session = await startSending(speaking, file);
  return new TolerantReceiver(speaking, session, bench.dut.takesFiles ? file : undefined, resends);
}

/** Starts the DUT, and serves it up to an I frame, which stays unanswered. */
export async function begin(bench: FeupBench, opening: Opening = {}): Promise<[TolerantReceiver, Heard]> {
  const receiver = await connect(bench, opening);
  return [receiver, await setUp(() => receiver.upTo(opening.upTo ?? 1))];
}

/** Starts the DUT, and takes its SET, which stays unanswered. */
export async function beginAtSet(bench: FeupBench): Promise<[TolerantReceiver, Heard]> {
  if (!bench.dialect.opens) skip("The DUT sends no SET.");
  const receiver = await connect(bench);
  return [receiver, await setUp(() => receiver.advance())];
}

/** A fault-free transfer up to its last packet, for a rule that looks at what was sent. */
export async function observe(bench: FeupBench, opening?: Opening): Promise<TolerantReceiver> {
  const receiver = await connect(bench, opening);
  await setUp(() => receiver.takeRest());
  return receiver;
}
