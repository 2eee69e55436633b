import { concat } from "../../../core/bytes.ts";
import { faulty } from "../../../core/faults.ts";
import { seconds } from "../../../core/text.ts";
import { check, fail, setUp, skip, succeeds } from "../../../core/verdict.ts";
import { is, isRequest, SHORT_SIZE, SUB } from "../../xmodem/codec.ts";
import { expectReceiverStopped } from "../../xmodem/endings.ts";
import { cleanBlocks, plainBlocks, requireRoom } from "../../xmodem/payload.ts";
import { begin, unanswered } from "../../xmodem/sending.ts";
import { ABORT } from "../codec.ts";
import { CRCS, legalCrcs } from "../crcs.ts";
import { requestCodec } from "../request.ts";
import { adapted, asked } from "../sending.ts";
import type { ExtBench, ExtRule } from "../settings.ts";
import { adontec } from "../sources.ts";
import { TolerantExtendedSender } from "../tolerant-sender.ts";
import { expectAbort } from "./abort.ts";

export const cleanTransfer: ExtRule = {
  id: "xmodem-ext.receiver.clean-transfer",
  level: "must",
  says: "The receiver asks for one of the seven block sizes, and stores a file sent in it.",
  source: adontec("Block Size Options"),
  async run(bench) {
    const { dialect, settings, dut } = bench;
    const sender = new TolerantExtendedSender(bench, await bench.start(requestCodec), []);
    let frame = await sender.awaitRequest();
    // A DUT that was waiting before we came may be in its fallback.
    dialect.isUnaware = false;
    if (!sender.request && !dut.fresh)
      await succeeds(sender.awaitRequest(settings.syncTimeout).then((f) => (frame = f)));
    const { request, bufferSize } = sender;
    check(!request || request.bufferSize !== undefined, {
      expected: "an option from 0 to 6",
      observed: frame.label,
      frame,
    });

    requireRoom(settings, bufferSize);
    sender.load(concat(...plainBlocks(bench.random, cleanBlocks(settings, bufferSize), bufferSize)));
    await sender.announce();
    dialect.ends = (await sender.deliverRest()) || sender.wire.lostLastBytes;
    await sender.expectStored();

    const [name] = await sender.storedNames();
    if (dut.fresh && name && !name.includes("/")) dialect.storedAs = name;
    dialect.blockSize = bufferSize;
    dialect.asksForInfo = sender.wanted("FILE") !== undefined;
    dialect.isUnaware = !request;
    bench.establish();
    const cause = "The DUT speaks plain XMODEM. The rules that both protocols have are tried in that.";
    if (!request) fail({ expected: "DLE, an option and C", observed: frame.label, frame, cause });
  },
};

async function expectExactly(bench: ExtBench, fileFor: (bufferSize: number) => Uint8Array): Promise<void> {
  const sender = await asked(bench);
  sender.load(fileFor(sender.bufferSize));
  await setUp(() => sender.announce());
  await sender.deliverRest();
  await sender.session.expectStored(sender.file);
}

export const baseRules: ExtRule[] = [
  {
    id: "xmodem-ext.receiver.request-format",
    level: "must",
    says: "A request has no spaces; its options are [F] alone or NAME=VALUE; pairs, with C written #c and # doubled.",
    source: adontec("Receiver Request Options"),
    async run(bench) {
      const { request: frame } = await asked(bench);
      check(!frame?.problem, {
        expected: "a well-formed request",
        observed: `that ${frame?.problem}`,
        frame,
      });
    },
  },
  {
    id: "xmodem-ext.receiver.crc",
    level: "must",
    says: "Blocks are checked with the CRC that starts at FFFF and is sent inverted; option 6 may use XMODEM's.",
    source: adontec("CRC calculation"),
    async run(bench) {
      const { dialect } = bench;
      const learned = CRCS[dialect.crc ?? "extended"];
      if (!legalCrcs(dialect.blockSize ?? 0).includes(learned)) dialect.crc = "extended";
      const sender = await asked(bench);
      const isTaken = await succeeds(sender.announce().then(() => sender.deliverUpTo(2)));
      check(isTaken, {
        expected: `blocks with the ${sender.check.name} to be taken`,
        observed: "that they are not",
        cause:
          sender.check === learned
            ? undefined
            : `The DUT checks a ${learned.name}. The other rules send it that.`,
        doubtful: sender.check === learned,
      });
      await setUp(() => sender.finish());
    },
  },
  {
    id: "xmodem-ext.receiver.exact-size",
    level: "must",
    says: "A short last block is taken, be it one byte or all but one, and the file has its exact size.",
    source: adontec("Last Packet and File Size"),
    async run(bench) {
      await expectExactly(bench, (size) => bench.random.plain(size + 1));
      await expectExactly(bench, (size) => bench.random.plain(size - 1));
    },
  },
  {
    id: "xmodem-ext.receiver.trailing-1a",
    level: "must",
    says: "1A bytes at the file's end are data, and are kept.",
    source: adontec("Last Packet and File Size"),
    needs: ["exact-size", "inner-padding"],
    run: (bench) => expectExactly(bench, (size) => concat(bench.random.plain(size + 40), [SUB, SUB, SUB])),
  },
  {
    id: "xmodem-ext.receiver.first-block-128",
    level: "must",
    says: "A first block of exactly 128 bytes with the Extended CRC is taken as a whole small file.",
    source: adontec("Synchronizing with an unaware sender"),
    needs: ["exact-size"],
    run: (bench) => expectExactly(bench, () => bench.random.plain(SHORT_SIZE)),
  },
  {
    id: "xmodem-ext.receiver.character-timeout",
    level: "should",
    says: "A short block is answered within about 1 s of its last byte.",
    source: adontec("Timeouts"),
    needs: ["exact-size"],
    async run(bench) {
      const sender = await asked(bench);
      sender.load(bench.random.plain(sender.bufferSize + 40));
      await setUp(() => sender.announce().then(() => sender.deliverUpTo(1)));
      await sender.send(sender.block(2));
      await sender.wire.expect(
        "an answer to the short block",
        2 * bench.settings.characterTimeout,
        is("ACK", "NAK"),
      );
    },
  },
  {
    id: "xmodem-ext.receiver.sync-timeout",
    level: "should",
    says: "With no sender, the receiver gives up after about 60 s.",
    source: adontec("Timeouts"),
    slow: true,
    async run(bench) {
      const { syncTimeout, nakPeriod, idleTimeout } = bench.settings;
      if (!bench.dut.fresh) skip("It cannot be known since when the DUT has been asking.");
      const { wire, first } = await unanswered(adapted(bench));
      const expected = `the DUT to give up after about ${seconds(syncTimeout)}`;
      const isLate = (frame: typeof first) => isRequest(frame) && frame.at - first.at > 2 * syncTimeout;
      const frame = await wire.poll(
        2 * (syncTimeout + Math.max(nakPeriod, idleTimeout)),
        (f) => f.kind === "CAN" || isLate(f),
      );
      const ms = wire.clock.now() - first.at;
      check(!frame || frame.kind === "CAN", { expected, observed: `a request after ${seconds(ms)}`, frame });
      check(ms >= syncTimeout / 2, { expected, observed: `that it did after ${seconds(ms)}`, frame });
    },
  },
  {
    id: "xmodem-ext.receiver.give-up",
    level: "must",
    says: "The sixth bad copy of a block brings the abort run, of two CANs or more.",
    source: adontec("Retries"),
    slow: true,
    needs: ["bad-check", "retries"],
    async run(bench) {
      const sender = await begin(adapted(bench), { blocks: 3, delivered: 2 });
      for (let copy = 1; copy <= bench.settings.retries; copy++)
        await setUp(() => sender.expectRefusal(sender.damaged(3)));
      await sender.send(sender.damaged(3));
      await expectAbort(bench, sender.wire, "the sixth bad copy", is("ACK"));
    },
  },
  {
    id: "xmodem-ext.receiver.abort",
    level: "must",
    says: "An abort run of eight CANs and ten backspaces stops the receiver.",
    source: adontec("Graceful Abort"),
    run: (bench) => expectReceiverStopped(adapted(bench), faulty(ABORT, "abort"), "the abort run"),
  },
];
