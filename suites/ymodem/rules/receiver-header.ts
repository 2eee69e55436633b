import { concat } from "../../../core/bytes.ts";
import { quoted } from "../../../core/text.ts";
import { fail, setUp, skip } from "../../../core/verdict.ts";
import { is, LONG_SIZE, SHORT_SIZE, SUB } from "../../xmodem/codec.ts";
import { baseName } from "../../xmodem/file-name.ts";
import { asked } from "../sending.ts";
import type { BatchBench, BatchRule } from "../settings.ts";
import { forsberg } from "../sources.ts";

/** Sends a file whose block 0 has other fields than the usual three. */
async function sendWith(bench: BatchBench, change: (usual: readonly string[]) => readonly string[]) {
  const sender = await asked(bench);
  await sender.announce(sender.headerBlock({ ...sender.header, fields: change(sender.header.fields) }));
  await sender.finish();
}

async function expectExactly(bench: BatchBench, file: Uint8Array): Promise<void> {
  const sender = await asked(bench);
  sender.load(file);
  await setUp(() => sender.announce());
  await sender.deliverRest();
  const explain = (stored: Uint8Array) =>
    stored.length % SHORT_SIZE === 0 ? "The padding was kept: the length in block 0 is not used." : undefined;
  await sender.session.expectStored(file, { explain });
}

export const headerRules: BatchRule[] = [
  {
    id: "ymodem.receiver.data-request",
    level: "must",
    says: "After block 0 the receiver asks for the data, with C or NAK.",
    source: forsberg("2"),
    async run(bench) {
      const sender = await asked(bench);
      await setUp(() => sender.deliver(sender.headerBlock()));
      await sender.expectRequest("a request after block 0");
    },
  },
  {
    id: "ymodem.receiver.file-name",
    level: "must",
    says: "The file is stored under the name in block 0, unless the receiver was told another.",
    source: forsberg("2"),
    async run(bench) {
      const sender = await asked(bench);
      await setUp(() => sender.announce().then(() => sender.finish()));
      const names = await sender.storedNames();
      if (names.some((name) => baseName(name).toLowerCase() === sender.header.name)) return;
      if (bench.dut.toldWhereToStore) skip("The DUT was told where to store.");
      fail({
        expected: `a file named ${quoted(sender.header.name)}`,
        observed: quoted(names[0] ?? skip("The DUT's files cannot be seen.")),
        cause: "If the DUT's command names the file, write {out} there.",
      });
    },
  },
  {
    id: "ymodem.receiver.file-length",
    level: "must",
    says: "The file is cut to the length in block 0.",
    source: forsberg("5"),
    run: (bench) => expectExactly(bench, bench.random.plain(2 * SHORT_SIZE + 44)),
  },
  {
    id: "ymodem.receiver.trailing-1a",
    level: "must",
    says: "1A bytes at the end that lie within that length are data, and are kept.",
    source: forsberg("5"),
    needs: ["file-length", "inner-padding"],
    run: (bench) => expectExactly(bench, concat(bench.random.plain(SHORT_SIZE + 41), [SUB, SUB, SUB])),
  },
  {
    id: "ymodem.receiver.name-only",
    level: "must",
    says: "A block 0 with a name and no length is taken.",
    source: forsberg("5"),
    run: (bench) => sendWith(bench, () => []),
  },
  {
    id: "ymodem.receiver.optional-fields",
    level: "must",
    says: "A block 0 may end after the length, or go on past the mode with fields that the receiver does not know.",
    source: forsberg("5"),
    async run(bench) {
      await sendWith(bench, (usual) => usual.slice(0, 1));
      await sendWith(bench, (usual) => [...usual, "0", "1", ...usual.slice(0, 1)]);
    },
  },
  {
    id: "ymodem.receiver.header-1k",
    level: "must",
    says: "Block 0 is taken as a 1K block too.",
    source: forsberg("5"),
    needs: ["long-blocks"],
    async run(bench) {
      const sender = await asked(bench);
      await sender.announce(sender.headerBlock(sender.header, LONG_SIZE));
      await sender.finish();
    },
  },
  {
    id: "ymodem.receiver.bad-header",
    level: "must",
    says: "A damaged block 0 is refused, and its resend is taken.",
    source: forsberg("5"),
    needs: ["bad-check"],
    async run(bench) {
      const sender = await asked(bench);
      await sender.expectRefusal(sender.damage(sender.headerBlock(), 3, 3 + sender.header.name.length));
      await sender.announce();
      await sender.finish();
    },
  },
  {
    id: "ymodem.receiver.duplicate-header",
    level: "must",
    says: "A repeat of block 0 is acknowledged, and is not stored as data.",
    source: forsberg("7.3.2"),
    needs: ["duplicate"],
    async run(bench) {
      const sender = await asked(bench);
      await setUp(() => sender.announce());
      await sender.expectRepeatAcknowledged(sender.headerBlock());
      // It may ask again at once, or leave that to its time-out.
      await sender.wire.poll(500, is("C", "NAK"));
      await sender.finish();
    },
  },
];
