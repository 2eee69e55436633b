import { check, setUp, Violation } from "../../core/verdict.ts";
import { frameCodec } from "./codec.ts";
import type { FeupBench } from "./dialect.ts";
import { replyMs } from "./timing.ts";
import { type Opening, TolerantSender } from "./tolerant-sender.ts";

/** Starts the DUT, and leaves it to the rule to open the link. */
export async function connect(bench: FeupBench, opening: Opening = {}): Promise<TolerantSender> {
  const dialect = { ...bench.dialect, ...opening.speak };
  return new TolerantSender({ ...bench, dialect }, await bench.start(frameCodec(dialect)), opening);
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

/** Why a whole transfer does not work when spoken so; undefined if it does. */
export async function refusalOf(bench: FeupBench, opening: Opening): Promise<Violation | undefined> {
  try {
    const sender = await connect(bench, { resends: 1, ...opening });
    await sender.open();
    const hasClosed = await sender.finish();
    const observed = sender.wire.absence(replyMs(bench));
    check(hasClosed || bench.dialect.ends !== "DISC", {
      expected: "DISC for DISC",
      observed,
      doubtful: true,
    });
    return undefined;
  } catch (error) {
    if (error instanceof Violation) return error;
    throw error;
  }
}
