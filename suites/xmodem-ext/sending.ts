// How a rule begins with a DUT that receives.

import type { NamedFile } from "../../core/dut.ts";
import { setUp, skip, undecided } from "../../core/verdict.ts";
import { SHORT_SIZE } from "../xmodem/codec.ts";
import { inheritor } from "../xmodem/inherit.ts";
import type { XmodemBench } from "../xmodem/variant.ts";
import { requestCodec } from "./request.ts";
import type { ExtBench } from "./settings.ts";
import { TolerantExtendedSender } from "./tolerant-sender.ts";

/** Starts the DUT, hears its request, and has a file of two blocks ready. */
export async function asked(
  bench: ExtBench,
  existing?: readonly NamedFile[],
): Promise<TolerantExtendedSender> {
  if (bench.dialect.isUnaware) undecided("Not tried: the DUT speaks plain XMODEM only.");
  const sender = new TolerantExtendedSender(bench, await bench.start(requestCodec, { existing }), []);
  await setUp(() => sender.awaitRequest());
  sender.load(bench.random.plain(2 * sender.bufferSize));
  return sender;
}

/** As `asked`, for a rule about block 0. */
export function askedForInfo(
  bench: ExtBench,
  existing?: readonly NamedFile[],
): Promise<TolerantExtendedSender> {
  if (!bench.dialect.asksForInfo) undecided("Not tried: the DUT does not ask for file information.");
  return asked(bench, existing);
}

/** As `askedForInfo`, with `bytes` already in the file that the DUT will store to. */
export async function holdingFile(bench: ExtBench, bytes: Uint8Array, modified?: number) {
  const { storedAs: name } = bench.dialect;
  if (bench.dialect.asksForInfo && !name) skip("A file cannot be put where the DUT stores.");
  const held = { name: name ?? "", bytes, modified };
  const sender = await askedForInfo(bench, [held]);
  return { sender, held, FILE: sender.wanted("FILE") ? sender.name : held.name };
}

export const adapted = (bench: ExtBench): XmodemBench => ({
  ...bench,
  settings: { ...bench.settings, blockSize: bench.dialect.blockSize ?? SHORT_SIZE },
  variant: {
    replies: requestCodec,
    sender: (session, pieces) => new TolerantExtendedSender(bench, session, pieces),
  },
});

/** XMODEM's own sender, to which every request is a C. */
export const unaware = (bench: ExtBench): XmodemBench => ({ ...bench, variant: { replies: requestCodec } });

export const fromXmodem = inheritor("xmodem-ext", "receiver", adapted);
