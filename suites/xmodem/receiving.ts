// How a rule begins with a DUT that sends.

import { concat } from "../../core/bytes.ts";
import type { NamedFile } from "../../core/dut.ts";
import { setUp, skip } from "../../core/verdict.ts";
import { plainBlocks, requireRoom } from "./payload.ts";
import { receiverCodec } from "./receiver.ts";
import { type Launched, TolerantReceiver } from "./tolerant-receiver.ts";
import type { XmodemBench } from "./variant.ts";

export interface Order {
  /** The file, where the rule is about its content; a DUT that sends its own is then skipped. */
  file?: Uint8Array;
  /** Otherwise, how many blocks the rule needs. */
  blocks?: number;
  /** For a protocol that carries them: the file's name and date, and the files that follow it. */
  name?: string;
  modified?: number;
  others?: readonly NamedFile[];
}

/** The size of the blocks that the DUT was seen to use. */
export const usualSize = ({ dialect, settings }: XmodemBench): number =>
  dialect.blockSize ?? settings.blockSize;

/** Starts the DUT with a file to send; also in its working folder, if it is to be asked for by name. */
export async function launch(
  bench: XmodemBench,
  { file, blocks = 2, name = "in.bin", modified, others = [] }: Order = {},
  isInFolder = false,
): Promise<Launched> {
  const { takesFiles } = bench.dut;
  if (file && !takesFiles)
    skip("It needs a file of its own, and the DUT cannot be given one: no {in} in the target.");
  const ownBlocks = bench.dialect.ownFile?.blocks ?? blocks;
  if (ownBlocks < blocks) skip(`It needs ${blocks} blocks, and the DUT's own file has ${ownBlocks}.`);
  // The last block is a little short, which leaves exact multiples to their own rule.
  const bytes = file ?? concat(...plainBlocks(bench.random, blocks, usualSize(bench))).subarray(0, -5);
  if (takesFiles) requireRoom(bench.settings, bytes.length);
  const files = [{ name, bytes, modified }, ...others];
  const session = await bench.start(receiverCodec(bench.settings), {
    files,
    existing: isInFolder ? files : [],
  });
  return { session, file: takesFiles ? bytes : undefined };
}

/** Starts the DUT with a file to send, and asks for nothing yet. */
export async function connect(bench: XmodemBench, order?: Order): Promise<TolerantReceiver> {
  const launched = await launch(bench, order);
  return bench.variant?.receiver?.(launched) ?? new TolerantReceiver(bench, launched);
}

/** Starts a transfer from the DUT, and holds block `number` unanswered. */
export async function holding(bench: XmodemBench, number: number, blocks = number + 1) {
  const receiver = await connect(bench, { blocks });
  return { receiver, block: await setUp(() => receiver.upTo(number)) };
}

/** A whole transfer as a rule's set-up, for rules about what its blocks look like. */
export async function received(bench: XmodemBench, order?: Order): Promise<TolerantReceiver> {
  const receiver = await connect(bench, order);
  await setUp(() => receiver.upToEnd());
  await receiver.acknowledgeEnd();
  return receiver;
}
