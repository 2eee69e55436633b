// Rules for a receiver that has a file of that name already.

import { concat, difference, equal } from "../../../core/bytes.ts";
import type { NamedFile } from "../../../core/dut.ts";
import { faulty } from "../../../core/faults.ts";
import { quoted } from "../../../core/text.ts";
import { check, setUp, skip } from "../../../core/verdict.ts";
import { is } from "../../xmodem/codec.ts";
import { expectLastAck } from "../../xmodem/endings.ts";
import { ABORT } from "../codec.ts";
import { decimal } from "../fields.ts";
import { askedForInfo, holdingFile } from "../sending.ts";
import type { ExtBench, ExtRule } from "../settings.ts";
import { adontec, NEW_VERSION } from "../sources.ts";
import type { TolerantExtendedSender } from "../tolerant-sender.ts";

// Years apart, since the document names no time zone.
const HELD_DATE = Date.UTC(2015, 5, 15);
const OLDER = "2005-06-15T12:00:00";
const NEWER = "2025-06-15T12:00:00";

const holdingBlocks = (bench: ExtBench, blocks: number) =>
  holdingFile(bench, bench.random.plain(blocks * (bench.dialect.blockSize ?? 0)), HELD_DATE);

async function expectUntouched({ session }: TolerantExtendedSender, held: NamedFile): Promise<void> {
  const file = (await session.storedFiles())?.find(({ name }) => name === held.name);
  check(file !== undefined && equal(file.bytes, held.bytes), {
    expected: `${quoted(held.name)} to be left as it was`,
    observed: file ? difference(held.bytes, file.bytes) : "that it is gone",
  });
}

/** Starts a DUT that holds a file's first block, and asks for the rest. */
async function resuming(bench: ExtBench) {
  const { sender, held, FILE } = await holdingBlocks(bench, 1);
  const from = decimal(sender.wanted("POS")) ?? 0;
  if (from === 0) skip("The DUT does not ask to resume.");
  const expected = `no POS past the ${held.bytes.length} bytes that it has`;
  check(from <= held.bytes.length, { expected, observed: `POS=${from}`, frame: sender.request });
  return { sender, held, from, FILE };
}

export const existingRules: ExtRule[] = [
  {
    id: "xmodem-ext.receiver.up-to-date",
    level: "should",
    says: "A file with the LEN of the one on disk and no newer DATE is skipped, with CAN for block 0.",
    source: adontec("Skip file if up-to-date"),
    needs: ["file-name"],
    async run(bench) {
      const { sender, held, FILE } = await holdingBlocks(bench, 2);
      if (sender.wanted("DATE") ?? sender.wanted("POS")) skip("The DUT leaves the comparison to the sender.");
      await sender.send(sender.info({ DATE: OLDER, FILE }));
      const answer = await sender.answer();
      const hasStopped = answer ? answer.kind === "CAN" : sender.wire.lostLastBytes;
      const observed = answer?.label ?? sender.wire.absence(bench.settings.replyTimeout);
      check(hasStopped, { expected: "CAN for block 0", observed, frame: answer, doubtful: !answer });
      await expectUntouched(sender, held);
    },
  },
  {
    id: "xmodem-ext.receiver.newer-file",
    level: "must",
    says: "A file with a newer DATE is taken, though its LEN is the same.",
    source: adontec("Skip file if up-to-date"),
    async run(bench) {
      const { sender, FILE } = await holdingBlocks(bench, 2);
      await sender.announce({ DATE: NEWER, FILE });
      await sender.finish();
    },
  },
  {
    id: "xmodem-ext.receiver.skip",
    level: "must",
    says: "EOT in place of block 0 is acknowledged, and creates no file.",
    source: NEW_VERSION,
    needs: ["eot"],
    async run(bench) {
      const sender = await askedForInfo(bench);
      sender.load(new Uint8Array(0));
      await expectLastAck(bench, sender);
      const { storedAs } = bench.dialect;
      if (!storedAs) return bench.note("The DUT's files cannot be seen.");
      const isMade = (await sender.session.storedFiles())?.some(({ name }) => name === storedAs);
      check(!isMade, { expected: "no file", observed: quoted(storedAs) });
    },
  },
  {
    id: "xmodem-ext.receiver.untouched",
    level: "must",
    says: "An existing file is untouched until block 1: after EOT in place of block 0, and after an abort that follows it.",
    source: NEW_VERSION,
    needs: ["skip", "newer-file"],
    async run(bench) {
      const skipped = await holdingBlocks(bench, 1);
      await skipped.sender.endFile();
      await expectUntouched(skipped.sender, skipped.held);

      const { sender, held, FILE } = await holdingBlocks(bench, 1);
      await setUp(() => sender.announce({ DATE: NEWER, FILE }));
      await sender.send(faulty(ABORT, "abort"));
      await sender.wire.poll(1000, is("CAN"));
      await expectUntouched(sender, held);
    },
  },
  {
    id: "xmodem-ext.receiver.resume",
    level: "must",
    says: "When the sender confirms the POS that was asked for, the data is written from there.",
    source: adontec("The POS field"),
    async run(bench) {
      const { sender, held, from, FILE } = await resuming(bench);
      const whole = concat(held.bytes.subarray(0, from), sender.file);
      await sender.deliver(sender.info({ POS: from, FILE }, whole.length));
      await sender.deliverRest();
      await sender.session.expectStored(whole);
    },
  },
  {
    id: "xmodem-ext.receiver.resume-declined",
    level: "must",
    says: "When the sender leaves POS out, or sends POS=0, the data is written from the start.",
    source: adontec("The POS field"),
    async run(bench) {
      for (const POS of [undefined, 0]) {
        const { sender, FILE } = await resuming(bench);
        await sender.announce({ POS, FILE });
        await sender.finish();
      }
    },
  },
];
