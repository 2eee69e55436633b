// How a rule begins with a DUT that receives.

import type { Session } from "../../core/bench.ts";
import { concat } from "../../core/bytes.ts";
import { setUp } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import { type Control, isRequest, replyCodec } from "./codec.ts";
import { plainBlocks, requireRoom } from "./payload.ts";
import { openingMs, TolerantSender } from "./tolerant-sender.ts";
import type { XmodemBench } from "./variant.ts";

/** Requests closer than this are one burst. */
const BURST_MS = 200;

export interface Opening {
  /** A number of plain blocks, or the data of each. */
  blocks: number | readonly Uint8Array[];
  /** How many of them to deliver as part of the set-up. */
  delivered?: number;
}

export const senderOn = (bench: XmodemBench, session: Session<Control>, pieces: readonly Uint8Array[]) =>
  bench.variant?.sender?.(session, pieces) ?? new TolerantSender(bench, session, pieces);

/** Starts the DUT, and leaves it to the rule to wait for its request. */
export async function connect(bench: XmodemBench, { blocks }: Opening): Promise<TolerantSender> {
  const pieces =
    typeof blocks === "number" ? plainBlocks(bench.random, blocks, bench.settings.blockSize) : blocks;
  requireRoom(bench.settings, concat(...pieces).length);
  return senderOn(bench, await bench.start(bench.variant?.replies ?? replyCodec), pieces);
}

/** Starts the DUT and a transfer to it. */
export async function begin(bench: XmodemBench, opening: Opening): Promise<TolerantSender> {
  const sender = await connect(bench, opening);
  await setUp(async () => {
    await sender.open();
    await sender.deliverUpTo(opening.delivered ?? 0);
  });
  return sender;
}

/** Starts the DUT and hears its first request, but never answers. */
export async function unanswered(bench: XmodemBench) {
  const { wire } = await connect(bench, { blocks: 1 });
  const first = await setUp(() => wire.expect("a request", openingMs(bench.settings), isRequest));
  const requestAfter = (last: Received<Control>) => (frame: Received<Control>) =>
    isRequest(frame) && frame.at - last.at > BURST_MS;
  return { wire, first, requestAfter };
}
