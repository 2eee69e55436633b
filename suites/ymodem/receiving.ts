// How a rule begins with a DUT that sends.

import { setUp } from "../../core/verdict.ts";
import { inheritor } from "../xmodem/inherit.ts";
import { launch, type Order } from "../xmodem/receiving.ts";
import { readHeader } from "./codec.ts";
import type { BatchBench } from "./settings.ts";
import { TolerantBatchReceiver } from "./tolerant-receiver.ts";

/** Starts the DUT, and holds its first block 0 unanswered. */
export async function offered(bench: BatchBench, order: Order = { blocks: 1 }) {
  const receiver = new TolerantBatchReceiver(bench, await launch(bench, order));
  const block = await setUp(() => receiver.nextHeader());
  return { receiver, block, header: readHeader(block.data) };
}

export const fromXmodem = inheritor("ymodem", "sender", (bench: BatchBench) => ({
  ...bench,
  variant: { receiver: (launched) => new TolerantBatchReceiver(bench, launched) },
}));
