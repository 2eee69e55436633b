import { chunks, concat } from "../../../core/bytes.ts";
import { unwritten } from "../../../core/suite.ts";
import { fail, skip, succeeds } from "../../../core/verdict.ts";
import { CHECKS, checkAskedBy, LONG_SIZE, SUB } from "../codec.ts";
import { cleanBlocks, plainBlock, plainBlocks, transparencyFile } from "../payload.ts";
import { padded } from "../sender.ts";
import { begin, connect, senderOn } from "../sending.ts";
import type { XmodemRule } from "../settings.ts";
import { christensen, tiger } from "../sources.ts";
import type { XmodemBench } from "../variant.ts";

export const cleanTransfer: XmodemRule = {
  id: "xmodem.receiver.clean-transfer",
  level: "must",
  says: "A file sent without faults is acknowledged and stored.",
  source: christensen("5"),
  async run(bench) {
    const { dialect, settings } = bench;
    const sender = await connect(bench, { blocks: cleanBlocks(settings, settings.blockSize) });
    const request = await sender.open();
    await sender.deliverUpTo(sender.pieces.length);
    dialect.streams = sender.streams;
    dialect.ends = (await sender.endFile()) || sender.wire.lostLastBytes;
    await sender.expectStored();

    bench.establish();
    const asked = CHECKS[checkAskedBy(request.kind)];
    if (sender.check === asked) return;
    fail({
      expected: `blocks with a ${asked.name} to be taken, as ${request.label} asks for them`,
      observed: `that only blocks with a ${sender.check.name} are`,
      cause: `The DUT checks a ${sender.check.name}. The other rules send it that.`,
    });
  },
};

/** Sends blocks of these sizes, the first of them long, to a DUT that may be free to refuse it. */
async function sendSizes(bench: XmodemBench, sizes: readonly number[]): Promise<void> {
  const sender = await begin(bench, { blocks: sizes.map((size) => plainBlock(bench.random, size)) });
  if (!sender.streams && bench.settings.longBlocksAreOptional) {
    await sender.send(sender.block(1));
    if ((await sender.answer())?.kind !== "ACK") skip("The DUT does not take 1K blocks, which are optional.");
    sender.countAsDelivered();
  }
  await sender.finish();
}

export const dataRules: XmodemRule[] = [
  {
    id: "xmodem.receiver.transparency",
    level: "must",
    says: "All 256 byte values are stored, also control bytes at a block's edges.",
    source: christensen("2"),
    async run(bench) {
      const size = bench.settings.blockSize;
      const file = concat(
        transparencyFile(bench.random, size),
        bench.random.plain(bench.settings.endsShort ? size : size / 2),
      );
      const sender = await begin(bench, { blocks: chunks(padded(file, size), size) });
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.inner-padding",
    level: "must",
    says: "A run of 1A that ends a block other than the last is data, and is kept.",
    source: christensen("2"),
    needs: ["transparency"],
    async run(bench) {
      const { random, settings } = bench;
      const inner = concat(random.plain(settings.blockSize - 3), [SUB, SUB, SUB]);
      const sender = await begin(bench, {
        blocks: plainBlocks(random, 3, settings.blockSize).with(1, inner),
      });
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.wrap",
    level: "must",
    says: "A file of 300 blocks is taken, its numbers going FF, 00, 01.",
    source: christensen("3"),
    async run(bench) {
      const sender = await begin(bench, { blocks: 300 });
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.long-blocks",
    level: "must",
    says: "A receiver that takes 1K blocks stores them whole.",
    source: tiger("XModem-1K"),
    run: (bench) => sendSizes(bench, [LONG_SIZE, LONG_SIZE, LONG_SIZE]),
  },
  {
    id: "xmodem.receiver.mixed-sizes",
    level: "must",
    says: "A receiver that takes 1K blocks takes them mixed with short ones.",
    source: tiger("XModem-1K"),
    needs: ["long-blocks"],
    run: (bench) =>
      sendSizes(bench, [LONG_SIZE, bench.settings.blockSize, LONG_SIZE, bench.settings.blockSize]),
  },
  {
    id: "xmodem.receiver.second-transfer",
    level: "must",
    says: "A receiver that stays up keeps nothing of one file in the next.",
    source: unwritten("each transfer stands alone, and its file must arrive intact"),
    async run(bench) {
      const first = await begin(bench, { blocks: 3, delivered: 3 });
      await first.endFile();
      if (await first.session.exit(1000)) skip("The DUT exits after one file.");

      const pieces = plainBlocks(bench.random, 2, bench.settings.blockSize);
      const second = senderOn(bench, await first.session.again(), pieces);
      if (!(await succeeds(second.open()))) skip("The DUT asks for no second file.");
      await second.finish();
    },
  },
];
