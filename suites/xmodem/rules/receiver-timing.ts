import { seconds } from "../../../core/text.ts";
import { check, succeeds } from "../../../core/verdict.ts";
import { is } from "../codec.ts";
import { begin } from "../sending.ts";
import type { XmodemRule } from "../settings.ts";
import { christensen } from "../sources.ts";

const PIECES = 4;
const isAnswer = is("ACK", "NAK", "C", "CAN");

export const timingRules: XmodemRule[] = [
  {
    id: "xmodem.receiver.fragmented",
    level: "must",
    says: "A block that comes in pieces, within the profile's 1 s time-out, is taken.",
    source: christensen("4B"),
    async run(bench) {
      const { wholeBlockTimeout, replyTimeout } = bench.settings;
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      const block = sender.block(3);
      const gap = wholeBlockTimeout ? wholeBlockTimeout / 2 / PIECES : 600;
      const longestGap = await sender.wire.sendInPieces(block, Math.ceil(block.bytes.length / PIECES), gap);
      const expected = `ACK for block 3, sent in pieces ${seconds(gap)} apart`;
      const answer = await sender.wire.expect(expected, replyTimeout, isAnswer);
      check(answer.kind === "ACK", {
        expected,
        observed: answer.label,
        frame: answer,
        doubtful: longestGap > 1.3 * gap,
      });
      sender.countAsDelivered();
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.slow-sender",
    level: "must",
    says: "Nothing is lost when the sender pauses for 3 s between blocks.",
    source: christensen("4B"),
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      // A little over 3 s, so that the block does not cross the NAK of a timer that runs in whole seconds.
      await sender.wire.pause(3300);
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.idle-nak",
    level: "must",
    says: "When the sender falls silent, the receiver sends NAK, never ACK.",
    source: christensen("4B"),
    slow: true,
    async run(bench) {
      const { idleTimeout } = bench.settings;
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      sender.wire.withhold(sender.block(3));
      // Where a block has 1 s and a purge another, the NAK comes after their sum.
      const answer = await sender.wire.expect("NAK when no block comes", 2 * (idleTimeout + 1000), isAnswer);
      if (answer.kind === "NAK") return;

      const refusesSo = async () => {
        const { kind, label } = await sender.expectRefusal(sender.damaged(3));
        check(kind === "C", { expected: "C", observed: label });
      };
      const isItsRefusal = answer.kind === "C" && (await succeeds(refusesSo()));
      check(isItsRefusal, { expected: "NAK when no block comes", observed: answer.label, frame: answer });
      bench.note("The DUT refuses with C throughout, which nak-byte judges.");
    },
  },
];
