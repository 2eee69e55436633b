import { difference, equal } from "../../../core/bytes.ts";
import { faulty, garbage } from "../../../core/faults.ts";
import type { Frame } from "../../../core/frame.ts";
import { count, seconds } from "../../../core/text.ts";
import { check, fail, isAbout, setUp, skip, succeeds } from "../../../core/verdict.ts";
import { ACK, describeCheck, is, isPacket, SHORT_SIZE, SOH } from "../../xmodem/codec.ts";
import { expectSenderStopped } from "../../xmodem/endings.ts";
import { isHarmless } from "../../xmodem/payload.ts";
import { holding } from "../../xmodem/receiving.ts";
import { cleanTransfer as xmodemCleanTransfer } from "../../xmodem/rules/sender-data.ts";
import { REFUSAL } from "../../xmodem/tolerant-receiver.ts";
import type { XmodemBench } from "../../xmodem/variant.ts";
import { ABORT } from "../codec.ts";
import { CRCS, legalCrcs } from "../crcs.ts";
import { adapted, connect, received } from "../receiving.ts";
import { BUFFER_SIZES } from "../request.ts";
import type { ExtBench, ExtRule } from "../settings.ts";
import { adontec } from "../sources.ts";
import { TolerantExtendedReceiver } from "../tolerant-receiver.ts";
import { expectAbort } from "./abort.ts";

export const cleanTransfer: ExtRule = {
  id: "xmodem-ext.sender.clean-transfer",
  level: "must",
  says: "An Extended request is answered with the whole file, in Extended blocks.",
  source: adontec("Synchronization"),
  async run(bench) {
    const { dialect, settings } = bench;
    let receiver: TolerantExtendedReceiver | undefined;
    const watched: XmodemBench = {
      ...adapted(bench),
      variant: {
        receiver: (launched) => (receiver = new TolerantExtendedReceiver(bench, launched)),
      },
    };
    await xmodemCleanTransfer.run(watched);
    const [first, second] = receiver?.blocks ?? [];
    if (first && second) dialect.blockSize = first.data.length;
    const isPlain =
      first?.check === CRCS.standard && (first.header !== SOH || first.data.length === SHORT_SIZE);
    dialect.isUnaware = isPlain && (settings.bufferSize > SHORT_SIZE || first.header !== SOH);
    bench.establish();
    if (!dialect.isUnaware) return;
    if (first?.header !== SOH) dialect.blockSize = SHORT_SIZE;
    fail({
      expected: `blocks of ${settings.bufferSize} bytes with the Extended CRC`,
      observed: "plain XMODEM/CRC blocks",
      frame: first,
      cause: "The DUT speaks plain XMODEM. The rules that both protocols have are tried in that.",
    });
  },
};

/** The file for a rule that can also do with the DUT's own. */
const given = ({ dut }: ExtBench, bytes: Uint8Array) => (dut.takesFiles ? bytes : undefined);

const blockSizeRule = (bufferSize: number): ExtRule => ({
  id: `xmodem-ext.sender.block-${bufferSize < 1024 ? bufferSize : `${bufferSize / 1024}k`}`,
  level: "must",
  says: `A request for ${bufferSize} bytes is answered with blocks of that size.`,
  source: adontec("Block Size Options"),
  async run(bench) {
    const receiver = await connect(bench, {
      bufferSize,
      file: given(bench, bench.random.plain(2 * bufferSize + 40)),
    });
    await receiver.finish();
    const { blocks } = receiver;
    const frame = blocks.find(
      ({ data }, at) => data.length > bufferSize || (data.length < bufferSize && at < blocks.length - 1),
    );
    check(!frame, { expected: `${bufferSize} data bytes`, observed: `${frame?.data.length}`, frame });
    if (blocks[0]?.data.length !== bufferSize) skip("The DUT's own file does not fill such a block.");
  },
});

async function expectCrc(bench: ExtBench, bufferSize: number, file: Uint8Array | undefined): Promise<void> {
  const legal = legalCrcs(bufferSize);
  const { blocks } = await received(bench, { bufferSize, file });
  const frame = blocks.find(({ check, checkHolds }) => !checkHolds || !legal.includes(check));
  if (!frame) return;
  fail({
    expected: `a correct ${legal.map(({ name }) => name).join(" or ")}`,
    observed: describeCheck(frame),
    frame,
  });
}

export const baseRules: ExtRule[] = [
  ...BUFFER_SIZES.map(blockSizeRule),
  {
    id: "xmodem-ext.sender.crc",
    level: "must",
    says: "The CRC starts at FFFF and is sent inverted, high byte first; option 6 may use XMODEM's.",
    source: adontec("CRC calculation"),
    needs: ["transparency", "block-128"],
    async run(bench) {
      // Bytes with the top bit set catch a check that is computed on signed values.
      for (const size of new Set([Math.max(512, bench.settings.bufferSize), SHORT_SIZE]))
        await expectCrc(bench, size, given(bench, garbage(bench.random, size + 40, isHarmless).bytes));
    },
  },
  {
    id: "xmodem-ext.sender.exact-size",
    level: "must",
    says: "The last block is short and has no padding, also under option 6; a full one is followed by no more data.",
    source: adontec("Last Packet and File Size"),
    async run(bench) {
      const { bufferSize: usual } = bench.settings;
      for (const [bufferSize, size] of [
        [usual, usual + 1],
        [usual, usual],
        [SHORT_SIZE, SHORT_SIZE - 1],
      ] as const) {
        const file = bench.random.plain(size);
        const { data, blocks } = await received(bench, { bufferSize, file });
        const expected = `exactly the file's ${count(size, "byte")}`;
        check(equal(data, file), { expected, observed: difference(file, data), frame: blocks.at(-1) });
      }
    },
  },
  {
    id: "xmodem-ext.sender.first-block-128",
    level: "must",
    says: "A file of exactly 128 bytes has the Extended CRC, by which it is told from a plain sender's first block.",
    source: adontec("Synchronizing with an unaware sender"),
    needs: ["crc"],
    run: (bench) =>
      expectCrc(bench, Math.max(512, bench.settings.bufferSize), bench.random.plain(SHORT_SIZE)),
  },
  {
    id: "xmodem-ext.sender.ignores-options",
    level: "must",
    says: "A request with options is served, with or without block 0.",
    source: adontec("Requesting a specific file"),
    profiles: ["base"],
    needs: ["block-format"],
    run: async (bench) => (await connect(bench, { options: "F" })).finish(),
  },
  {
    id: "xmodem-ext.sender.sync-timeout",
    level: "should",
    says: "With no request, the sender gives up within twice its 60 s.",
    source: adontec("Timeouts"),
    slow: true,
    needs: ["waits"],
    async run(bench) {
      const ms = 2 * bench.settings.syncTimeout;
      if (!bench.dut.fresh) skip("A DUT that stays up may start again at each request.");
      const receiver = await connect(bench);
      if ((await receiver.wire.next(ms, is("CAN"))) || receiver.wire.closed) return;
      const isWaiting = await succeeds(receiver.upTo(1));
      check(!isWaiting, {
        expected: "the DUT to have given up",
        observed: `a block, when asked after ${seconds(ms)}`,
      });
    },
  },
  {
    id: "xmodem-ext.sender.lost-ack",
    level: "must",
    says: "Without an ACK the sender does not move on, not even when its 10 s are up.",
    source: adontec("Packet Acknowledgement Mechanism"),
    slow: true,
    needs: ["nak-resend"],
    async run(bench) {
      const { receiver, block } = await holding(adapted(bench), 2, 3);
      receiver.wire.withhold(ACK);
      const movesOn = (frame: Frame) => is("block", "EOT")(frame) && !equal(frame.bytes, block.bytes);
      await receiver.wire.expectNone(
        `nothing but ${block.label} again`,
        2 * bench.settings.replyTimeout,
        movesOn,
      );
    },
  },
  {
    id: "xmodem-ext.sender.ack-timeout",
    level: "should",
    says: "After about 10 s with no answer, the sender resends the block or gives up.",
    source: adontec("Timeouts"),
    slow: true,
    needs: ["lost-ack", "nak-resend"],
    async run(bench) {
      const { replyTimeout } = bench.settings;
      const { receiver, block } = await holding(adapted(bench), 1, 2);
      const { wire } = receiver;
      wire.withhold(ACK);
      const frame = await wire.next(2 * replyTimeout, isPacket);
      const expected = `${block.label} again, or an abort, after about ${seconds(replyTimeout)}`;
      if (!frame && !wire.closed)
        fail({ expected, observed: wire.absence(2 * replyTimeout), doubtful: true });
      const ms = (frame?.at ?? wire.clock.now()) - block.at;
      const isRight = !frame || frame.kind === "CAN" || equal(frame.bytes, block.bytes);
      const observed = `${frame?.label ?? wire.closed} after ${seconds(ms)}`;
      check(isRight && isAbout(ms, replyTimeout), { expected, observed, frame, doubtful: isRight });
    },
  },
  {
    id: "xmodem-ext.sender.give-up",
    level: "must",
    says: "The sixth NAK of a block brings the abort run, of two CANs or more.",
    source: adontec("Retries"),
    needs: ["nak-resend", "retries"],
    async run(bench) {
      const { receiver, block } = await holding(adapted(bench), 2, 3);
      await setUp(() => receiver.expectResends(block, bench.settings.retries));
      await receiver.wire.send(REFUSAL);
      await expectAbort(bench, receiver.wire, "the sixth NAK", isPacket);
    },
  },
  {
    id: "xmodem-ext.sender.abort",
    level: "must",
    says: "An abort run of eight CANs and ten backspaces stops the sender.",
    source: adontec("Graceful Abort"),
    run: (bench) => expectSenderStopped(adapted(bench), faulty(ABORT, "abort"), "the abort run"),
  },
];
