// How a rule begins with a DUT that sends.

import { setUp, undecided } from "../../core/verdict.ts";
import { inheritor } from "../xmodem/inherit.ts";
import { launch, type Order } from "../xmodem/receiving.ts";
import type { XmodemBench } from "../xmodem/variant.ts";
import type { ExtBench } from "./settings.ts";
import { byName, TolerantExtendedReceiver } from "./tolerant-receiver.ts";

export interface Asking extends Order {
  bufferSize?: number;
  options?: string;
}

/** Starts the DUT with a file to send, and asks for nothing yet. */
export async function connect(bench: ExtBench, asking: Asking = {}): Promise<TolerantExtendedReceiver> {
  if (bench.dialect.isUnaware) undecided("Not tried: the DUT speaks plain XMODEM only.");
  const receiver = new TolerantExtendedReceiver(bench, await launch(bench, { blocks: 1, ...asking }, true));
  receiver.bufferSize = asking.bufferSize ?? receiver.bufferSize;
  receiver.options = asking.options ?? receiver.options;
  return receiver;
}

/** A whole transfer as a rule's set-up. */
export async function received(bench: ExtBench, asking?: Asking): Promise<TolerantExtendedReceiver> {
  const receiver = await connect(bench, asking);
  await setUp(() => receiver.upToEnd());
  await receiver.acknowledgeEnd();
  return receiver;
}

export const infoRequest = (bench: ExtBench): string => byName(bench) ?? "F";

/** Starts the DUT, and holds its file information unanswered. */
export async function offered(bench: ExtBench, asking?: Asking) {
  const receiver = await connect(bench, { ...asking, options: infoRequest(bench) });
  return { receiver, ...(await setUp(() => receiver.expectInfo())) };
}

export const adapted = (bench: ExtBench): XmodemBench => ({
  ...bench,
  settings: {
    ...bench.settings,
    blockSize: bench.dialect.blockSize ?? bench.settings.bufferSize,
  },
  variant: { receiver: (launched) => new TolerantExtendedReceiver(bench, launched) },
});

export const fromXmodem = inheritor("xmodem-ext", "sender", adapted);
