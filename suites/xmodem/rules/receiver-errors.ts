import { concat, view } from "../../../core/bytes.ts";
import { cut, faulty, garbage, insert, repeated } from "../../../core/faults.ts";
import { type Frame, junk } from "../../../core/frame.ts";
import { seconds } from "../../../core/text.ts";
import { BOUNDED, check, fail, setUp, skip, succeeds } from "../../../core/verdict.ts";
import { togetherOrApart } from "../apart.ts";
import { is } from "../codec.ts";
import { LOST_LAST_BYTES } from "../endings.ts";
import { isHarmless, plainBlock, plainBlocks } from "../payload.ts";
import { begin } from "../sending.ts";
import type { XmodemRule } from "../settings.ts";
import { addendum, christensen } from "../sources.ts";
import { leadOf, type TolerantSender } from "../tolerant-sender.ts";
import type { XmodemBench } from "../variant.ts";

/** The data of the first block, then each of the last two bytes. */
const DAMAGES = [{ number: 1 }, { number: 2, from: -1, to: 0 }, { number: 3, from: -2, to: -1 }];

async function expectRepeatTaken(bench: XmodemBench, number: number): Promise<void> {
  const { duplicateMayGetNak, replyTimeout } = bench.settings;
  const sender = await begin(bench, { blocks: number + 1, delivered: number });
  const expected = `${duplicateMayGetNak ? "ACK or NAK" : "ACK"} for the repeat of block ${number}`;
  await sender.send(repeated(sender.block(number)));
  const answer = await sender.wire.expect(expected, replyTimeout, is("ACK", "NAK", "C", "CAN"));
  const isLegal = answer.kind === "ACK" || (duplicateMayGetNak && answer.kind !== "CAN");
  check(isLegal, { expected, observed: answer.label, frame: answer });
  await sender.finish();
}

/** An ACK for a bad block 3 may be a receiver's last word; one for block 4 too shows that it has gone on. */
async function expectNotTaken(sender: TolerantSender, frame: Frame, copy: number): Promise<void> {
  await sender.wire.send(sender.encode(4, plainBlock(sender.random, sender.settings.blockSize)));
  const observed = `ACK for bad copy ${copy}, and for the block after it`;
  check((await sender.answer())?.kind !== "ACK", { expected: "NAK, or a stop", observed, frame });
}

// Faults go into block 3 where they can: to a receiver out of step, the numbers 1, 2 and 4 are SOH, STX and EOT.
export const errorRules: XmodemRule[] = [
  {
    id: "xmodem.receiver.bad-check",
    level: "must",
    says: "A block with a damaged data or check byte is refused, the first block too, and its resend is taken.",
    source: christensen("4B"),
    run: (bench) =>
      togetherOrApart(bench, DAMAGES, async (damages) => {
        const sender = await begin(bench, { blocks: 3 });
        for (const { number, from, to } of damages) {
          await sender.deliverUpTo(number - 1);
          await sender.expectRefusal(sender.damaged(number, from, to));
        }
        await sender.finish();
      }),
  },
  {
    id: "xmodem.receiver.nak-byte",
    level: "must",
    says: "Once a block has been acknowledged, a refusal is NAK, not C.",
    source: addendum("10C"),
    needs: ["bad-check"],
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      const refusal = await setUp(() => sender.expectRefusal(sender.damaged(3)));
      const cause = "The DUT repeats its opening request as a refusal; a correct sender ignores that by now.";
      check(refusal.kind === "NAK", { expected: "NAK", observed: refusal.label, frame: refusal, cause });
    },
  },
  {
    id: "xmodem.receiver.bad-complement",
    level: "must",
    says: "A block whose number and complement disagree is refused, and its resend is taken.",
    source: christensen("3"),
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      await sender.expectRefusal(sender.damaged(3, 2, 3));
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.duplicate",
    level: "must",
    says: "A repeat of the last block is acknowledged and stored once.",
    source: christensen("4B"),
    run: (bench) => expectRepeatTaken(bench, 2),
  },
  {
    id: "xmodem.receiver.duplicate-at-wrap",
    level: "must",
    says: "A repeat of block FF, when block 00 is due, is acknowledged and stored once.",
    source: christensen("4B"),
    needs: ["duplicate", "wrap"],
    run: (bench) => expectRepeatTaken(bench, 255),
  },
  {
    id: "xmodem.receiver.out-of-sequence",
    level: "must",
    says: "A block that skips a number is neither acknowledged nor stored.",
    source: christensen("4B"),
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 1 });
      const stray = plainBlock(bench.random, bench.settings.blockSize);
      await sender.send(faulty(sender.encode(3, stray), "block 2 skipped"));
      const answer = await sender.answer();
      check(answer?.kind !== "ACK", {
        expected: "no ACK for block 3 after block 1",
        observed: "ACK",
        frame: answer,
      });

      if (answer?.kind !== "CAN" && (await succeeds(sender.deliverUpTo(3)))) return sender.finish();
      const files = await sender.session.storedFiles();
      const isStored = files?.some(({ bytes }) => view(bytes).includes(view(stray)));
      check(!isStored, { expected: "block 3 not to be stored", observed: "its data in the file" });
    },
  },
  {
    id: "xmodem.receiver.out-of-sequence-cancel",
    level: "must",
    says: "A block that skips a number ends the transfer with CAN.",
    source: christensen("4B"),
    needs: ["out-of-sequence"],
    async run(bench) {
      const { outOfSequenceCans, replyTimeout } = bench.settings;
      const sender = await begin(bench, { blocks: 3, delivered: 1 });
      await sender.send(faulty(sender.block(3), "block 2 skipped"));
      const expected = `${outOfSequenceCans > 1 ? `${outOfSequenceCans} CANs` : "CAN"} for block 3 after block 1`;
      for (let seen = 0; seen < outOfSequenceCans; seen++) {
        const answer = await sender.answer();
        if (!answer && sender.wire.lostLastBytes) return bench.note(LOST_LAST_BYTES);
        if (!answer)
          fail({
            expected,
            observed: sender.wire.absence(replyTimeout, seen ? "one CAN" : "silence"),
            doubtful: true,
          });
        check(answer.kind === "CAN", { expected, observed: answer.label, frame: answer });
      }
    },
  },
  {
    id: "xmodem.receiver.truncated",
    level: "must",
    says: "A block that stops short, as after an overrun, is refused, and its resend is taken.",
    source: christensen("4B"),
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      await sender.expectRefusal(cut(sender.block(3), bench.settings.blockSize / 2));
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.extra-byte",
    level: "must",
    says: "A block with a byte inserted is refused, and its resend is taken.",
    source: christensen("4B"),
    needs: ["bad-check"],
    async run(bench) {
      const { random, settings } = bench;
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      const longer = random.until(
        () => insert(sender.block(3), random.integer(3, settings.blockSize), random.pick(random.plain(1))),
        ({ bytes }) => !sender.isValid(bytes.subarray(leadOf(sender.block(3)), -1)),
      );
      await sender.expectRefusal(longer);
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.line-error",
    level: "must",
    says: "A block with a framing error in it is refused, and its resend is taken.",
    source: christensen("6"),
    async run(bench) {
      const { random, settings } = bench;
      // On a Linux console a break and then a letter is a SysRq command, so another 00 follows.
      const withZero = concat(random.plain(5), [0, 0], random.plain(settings.blockSize - 7));
      const sender = await begin(bench, {
        blocks: [...plainBlocks(random, 2, settings.blockSize), withZero],
      });
      if (!sender.wire.link.transport.lineError) skip("This link cannot make a framing error.");
      await setUp(() => sender.deliverUpTo(2));
      await sender.wire.sendWithLineError(sender.block(3), sender.block(3).bytes.indexOf(0));
      await sender.checkRefusal(
        faulty(sender.block(3), "a framing error"),
        await sender.answer(2 * settings.idleTimeout),
      );
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.garbage",
    level: "must",
    says: "Junk before a block is skipped or refused, and the file is finished.",
    source: christensen("4B"),
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      await sender.send(garbage(bench.random, 5, isHarmless));
      // A receiver that refuses the junk does so once the line is quiet; one that skips it says nothing.
      const reaction = await sender.wire.poll(1500, is("NAK", "C", "CAN"));
      check(reaction?.kind !== "CAN", {
        expected: "junk to be skipped or refused",
        observed: "CAN",
        frame: reaction,
      });
      await sender.wire.pause(200);
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.purge",
    level: "must",
    says: "A NAK is sent only once the line is quiet.",
    source: christensen("4B"),
    needs: ["bad-check"],
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      const damaged = sender.damaged(3);
      await sender.send(damaged);
      const noise = faulty(junk(bench.random.plain(25)), "noise that goes on, a byte every 20 ms");
      const longestGap = await sender.wire.sendInPieces(noise, 1, 20);
      const early = sender.wire.drain().find(is("ACK", "NAK", "C", "CAN"));
      await setUp(async () =>
        sender.checkRefusal(damaged, early ?? (await sender.answer(2 * bench.settings.idleTimeout))),
      );
      check(!early, {
        expected: "no refusal while bytes still arrive",
        observed: `${early?.label} during the noise (its longest gap was ${seconds(longestGap)})`,
        frame: early,
        doubtful: longestGap > 80,
      });
    },
  },
  {
    id: "xmodem.receiver.retries",
    level: "must",
    says: "Nine bad copies of one block are survived, and nine more of a later one.",
    source: christensen("4A"),
    slow: true,
    needs: ["bad-check"],
    async run(bench) {
      const sender = await begin(bench, { blocks: 5, delivered: 2 });
      for (const number of [3, 5]) {
        await sender.deliverUpTo(number - 1);
        for (let copy = 1; copy <= bench.settings.retries; copy++)
          await sender.expectRefusal(sender.damaged(number));
      }
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.give-up",
    level: "should",
    says: "The receiver stops after a bounded number of errors.",
    source: christensen("4A"),
    slow: true,
    needs: ["bad-check"],
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      const first = await setUp(() => sender.expectRefusal(sender.damaged(3)));
      for (let copies = 2; copies <= BOUNDED + 1; copies++) {
        await sender.wire.send(sender.damaged(3));
        const answer = await sender.answer();
        if (answer?.kind === "ACK") await expectNotTaken(sender, answer, copies);
        // Any other answer, or none, means that it has cancelled, gone, or started over.
        if (answer?.kind !== first.kind) return bench.note(`It stopped at bad copy ${copies}.`);
      }
      // One that starts over without a word, and asks with NAK, seems to go on refusing.
      if (!(await succeeds(sender.deliverUpTo(3))))
        return bench.note("It stopped without a CAN: the intact block is no longer taken.");
      fail({
        expected: `the DUT to stop within ${BOUNDED} bad copies`,
        observed: `${first.label} for each of them`,
        marginMs: Number.POSITIVE_INFINITY,
      });
    },
  },
];
