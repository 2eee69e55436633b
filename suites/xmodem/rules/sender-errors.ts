import { equal } from "../../../core/bytes.ts";
import { faulty, flip } from "../../../core/faults.ts";
import type { Frame } from "../../../core/frame.ts";
import { BOUNDED, check, fail, setUp, skip } from "../../../core/verdict.ts";
import { togetherOrApart } from "../apart.ts";
import { ACK, CAN, control, isPacket, NAK } from "../codec.ts";
import { expectSenderStopped, REACTION_MS } from "../endings.ts";
import { connect, holding } from "../receiving.ts";
import type { XmodemRule } from "../settings.ts";
import { addendum, christensen } from "../sources.ts";
import { REFUSAL } from "../tolerant-receiver.ts";
import type { XmodemBench } from "../variant.ts";

const STRAY_C = faulty(control("C"), "a stray C");

/** Answers block 2 with `noise`. The DUT must send it again, by itself or on the NAK that follows. */
async function expectNotTakenForAck(bench: XmodemBench, noise: Frame, name: string): Promise<void> {
  const { receiver, block } = await holding(bench, 2, 2);
  await receiver.wire.send(noise);
  const copies = await receiver.expectNoProgress(block, REACTION_MS, `after ${name}`);
  if (copies.length === 0) await receiver.expectResend(block, NAK);
  await receiver.finish(block);
}

export const errorRules: XmodemRule[] = [
  {
    id: "xmodem.sender.nak-resend",
    level: "must",
    says: "NAK brings the same block again, twice in a row, the first block too.",
    source: christensen("4C"),
    run: (bench) =>
      togetherOrApart(bench, [1, 2], async (refused) => {
        const { receiver, block } = await holding(bench, 1, 2);
        if (refused.includes(1)) await receiver.expectResends(block, 2);
        await receiver.accept(block);
        const second = await receiver.upTo(2);
        if (refused.includes(2)) await receiver.expectResends(second, 2);
        await receiver.finish(second);
      }),
  },
  {
    id: "xmodem.sender.extra-c",
    level: "should",
    says: "A C before the first ACK is taken as a NAK.",
    source: addendum("10C"),
    needs: ["nak-resend"],
    async run(bench) {
      if (bench.dialect.request !== "C") skip("The DUT does not answer C.");
      const { receiver, block } = await holding(bench, 1, 1);
      // Well short of the 10 s after which a sender may resend by itself.
      await receiver.expectResend(block, STRAY_C, bench.settings.replyTimeout / 2);
      await receiver.finish(block);
    },
  },
  {
    id: "xmodem.sender.late-c",
    level: "should",
    says: "A C after the first ACK is ignored.",
    source: addendum("10C"),
    needs: ["lost-ack", "garbled-ack"],
    async run(bench) {
      const { receiver, block } = await holding(bench, 2, 3);
      // A first wait with no C shows whether the DUT has a short timer of its own.
      const [unprompted] = await setUp(() => receiver.expectNoProgress(block, REACTION_MS, "without an ACK"));
      const watchMs = unprompted ? (unprompted.at - block.at) / 2 : REACTION_MS / 2;
      await receiver.accept(block);
      const third = await setUp(() => receiver.upTo(3));
      await receiver.wire.send(STRAY_C);
      await receiver.wire.expectNone("no reaction to a C after the first ACK", watchMs, isPacket);
      await receiver.finish(third);
    },
  },
  {
    id: "xmodem.sender.lost-ack",
    level: "must",
    says: "Without an ACK the sender does not move on, and it resends on the NAK that follows.",
    source: addendum("11"),
    needs: ["nak-resend"],
    async run(bench) {
      const { receiver, block } = await holding(bench, 2, 2);
      receiver.wire.withhold(ACK);
      const copies = await receiver.expectNoProgress(block, bench.settings.idleTimeout, "without an ACK");
      // A copy that its own timer sends just now must not be mistaken for the answer to the NAK.
      if (copies.length === 0) await receiver.expectResend(block, NAK);
      await receiver.wire.untilQuiet(200);
      await receiver.finish(block);
    },
  },
  {
    id: "xmodem.sender.garbled-ack",
    level: "must",
    says: "A damaged ACK is not taken for one.",
    source: addendum("11"),
    needs: ["nak-resend", "lost-ack"],
    run: (bench) => expectNotTakenForAck(bench, flip(ACK, 0, 0x20), "a damaged ACK"),
  },
  {
    id: "xmodem.sender.retries",
    level: "must",
    says: "Nine NAKs of one block are survived, and nine more of a later one.",
    source: christensen("4A"),
    needs: ["nak-resend"],
    async run(bench) {
      const { receiver, block } = await holding(bench, 2, 3);
      await receiver.expectResends(block, bench.settings.retries);
      await receiver.accept(block);
      const later = await receiver.upTo(3);
      await receiver.expectResends(later, bench.settings.retries);
      await receiver.finish(later);
    },
  },
  {
    id: "xmodem.sender.give-up",
    level: "should",
    says: "The sender stops after a bounded number of NAKs.",
    source: christensen("4A"),
    needs: ["nak-resend"],
    async run(bench) {
      const { receiver, block } = await holding(bench, 2, 2);
      await setUp(() => receiver.expectResend(block, REFUSAL));
      for (let naks = 2; naks <= BOUNDED + 1; naks++) {
        await receiver.wire.send(REFUSAL);
        const frame = await receiver.wire.next(bench.settings.replyTimeout, isPacket);
        if (!frame || frame.kind === "CAN") return bench.note(`It stopped at NAK ${naks}.`);
        const observed = `${frame.label}, as if the block had been taken`;
        check(equal(frame.bytes, block.bytes), {
          expected: `${block.label} again, or a stop`,
          observed,
          frame,
        });
      }
      fail({ expected: `the DUT to stop within ${BOUNDED} NAKs`, observed: "a resend for each of them" });
    },
  },
  {
    id: "xmodem.sender.eot",
    level: "must",
    says: "The file ends with EOT.",
    source: christensen("4C"),
    async run(bench) {
      bench.dialect.ends = true;
      const { receiver, block } = await holding(bench, 1, 1);
      await receiver.upToEnd(block);
      await receiver.acknowledgeEnd();
    },
  },
  {
    id: "xmodem.sender.eot-resend",
    level: "must",
    says: "An EOT that is refused is sent again.",
    source: christensen("4C"),
    needs: ["eot"],
    async run(bench) {
      bench.dialect.ends = true;
      const receiver = await connect(bench, { blocks: 1 });
      await setUp(() => receiver.upToEnd());
      await receiver.wire.send(REFUSAL);
      const frame = await receiver.wire.expect("EOT again after NAK", bench.settings.replyTimeout, isPacket);
      check(frame.kind === "EOT", { expected: "EOT again after NAK", observed: frame.label, frame });
      await receiver.acknowledgeEnd();
    },
  },
  {
    id: "xmodem.sender.cancel",
    level: "should",
    says: "The profile's run of CANs stops the sender.",
    source: christensen("4A"),
    run(bench) {
      const { cancelRun } = bench.settings;
      return expectSenderStopped(bench, faulty(control("CAN", cancelRun), "cancel"), `${cancelRun} CANs`);
    },
  },
  {
    id: "xmodem.sender.lone-can",
    level: "should",
    says: "A single CAN, which noise can make, does not stop the sender.",
    source: christensen("4A"),
    needs: ["nak-resend", "garbled-ack"],
    run: (bench) => expectNotTakenForAck(bench, faulty(CAN, "a lone CAN"), "a lone CAN"),
  },
];
