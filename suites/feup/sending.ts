// How the rules start a DUT that receives.
import { check, type Finding, setUp } from "../../core/verdict.ts";
import { findingIn } from "./checks.ts";
import { frameCodec } from "./codec.ts";
import type { Dialect, FeupBench } from "./dialect.ts";
import { replyMs } from "./timing.ts";
import { TolerantSender } from "./tolerant-sender.ts";

interface Opening {
  /** The data of each packet; by default, three full ones and a short one. */
  pieces?: readonly Uint8Array[];
  /** How many frames to deliver as part of the set-up. START is frame 0. */
  delivered?: number;
  /** What to speak in place of the learned dialect. */
  speak?: Partial<Dialect>;
  /** Where no fault is injected, a refusal need not be waited out five times. */
  resends?: number;
}

/** Starts the DUT, and leaves it to the rule to open the link. */
export async function connect(bench: FeupBench, opening: Opening = {}): Promise<TolerantSender> {
  const dialect = { ...bench.dialect, ...opening.speak };
  const session = await bench.start(frameCodec(dialect));
  return new TolerantSender({ ...bench, dialect }, session, opening.pieces, opening.resends);
}

/** Starts the DUT and a transfer to it. */
export async function begin(bench: FeupBench, opening: Opening = {}): Promise<TolerantSender> {
  const sender = await connect(bench, opening);
  await setUp(async () => {
    await sender.open();
    await sender.deliver(opening.delivered ?? 0);
  });
  return sender;
}

async function expectTransfer(bench: FeupBench, opening: Opening): Promise<void> {
  const sender = await connect(bench, opening);
  await sender.open();
  const hasClosed = await sender.finish();
  check(hasClosed || bench.dialect.ends !== "DISC", {
    expected: "DISC for DISC",
    observed: sender.wire.absence(replyMs(bench)),
    doubtful: true,
  });
}

/** Why a whole transfer does not work when spoken so; undefined if it does. */
export const refusalOf = (bench: FeupBench, opening: Opening): Promise<Finding | undefined> =>
  findingIn(expectTransfer(bench, { resends: 1, ...opening }));
