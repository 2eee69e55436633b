// How a rule begins with a DUT that receives.

import { setUp } from "../../core/verdict.ts";
import { replyCodec, SHORT_SIZE } from "../xmodem/codec.ts";
import { inheritor } from "../xmodem/inherit.ts";
import { plainBlocks, requireRoom } from "../xmodem/payload.ts";
import type { BatchBench } from "./settings.ts";
import { TolerantBatchSender } from "./tolerant-sender.ts";

/** Starts the DUT, and takes it to where block 0 is due. */
export async function asked(bench: BatchBench): Promise<TolerantBatchSender> {
  requireRoom(bench.settings, 2 * SHORT_SIZE);
  const pieces = plainBlocks(bench.random, 2, SHORT_SIZE);
  const sender = new TolerantBatchSender(bench, await bench.start(replyCodec), pieces);
  await setUp(() => sender.awaitRequest());
  return sender;
}

/** As `asked`, and on to where EOT is due. */
export async function delivered(bench: BatchBench): Promise<TolerantBatchSender> {
  const sender = await asked(bench);
  await setUp(async () => {
    await sender.announce();
    await sender.deliverUpTo(sender.pieces.length);
  });
  return sender;
}

export const fromXmodem = inheritor("ymodem", "receiver", (bench: BatchBench) => ({
  ...bench,
  variant: { sender: (session, pieces) => new TolerantBatchSender(bench, session, pieces) },
}));
