import { faulty } from "../../../core/faults.ts";
import type { Frame } from "../../../core/frame.ts";
import { check, fail, setUp, skip, succeeds } from "../../../core/verdict.ts";
import { explained } from "../checks.ts";
import { other } from "../codec.ts";
import type { FeupRule } from "../dialect.ts";
import { badBcc1, noise, withExtraFlags } from "../faults.ts";
import { begin, connect } from "../receiving.ts";
import { SLIDES } from "../settings.ts";
import type { Heard } from "../station.ts";
import { expectPrompt, replyMs, requireRetries } from "../timing.ts";
import type { TolerantReceiver } from "../tolerant-receiver.ts";

/** Sends `reply` for `frame`, with an RR somewhere in it that the DUT must find. */
async function expectFound(receiver: TolerantReceiver, frame: Heard, ...reply: Frame[]): Promise<Heard> {
  await receiver.send(...reply);
  const expected = `the next frame after an RR behind ${reply[0]?.fault}`;
  const { bench, wire } = receiver;
  const deadline = bench.clock.now() + replyMs(bench);
  let next = await receiver.hear(replyMs(bench));
  // A repeat may have crossed our reply.
  while (next && receiver.isRepeat(next, frame) && bench.clock.now() < deadline) {
    next = (await receiver.hear(deadline - bench.clock.now())) ?? next;
    if (wire.closed) break;
  }
  if (!next) fail({ expected, observed: wire.absence(replyMs(bench)), doubtful: true });
  check(!receiver.isRepeat(next, frame), {
    expected,
    observed: `${frame.label} again`,
    frame: next,
    doubtful: true,
  });
  return next;
}

/** The DUT let a right REJ pass: tries the wrong one. */
async function rejCause(receiver: TolerantReceiver, frame: Heard): Promise<string | undefined> {
  const wrong = receiver.encode(receiver.dialect.addresses.rr, `rej${other(frame.number)}`);
  await receiver.send(faulty(wrong, "the other number"));
  const isTaken = await receiver.hear(receiver.dialect.slowMs);
  return isTaken && `The DUT reacts to ${wrong.label} instead; REJ names the frame that is to be resent.`;
}

// Each fault answers frames of both numbers, as programs often have a branch for each.
export const errorRules: FeupRule[] = [
  {
    id: "feup.sender.rej",
    level: "must",
    says: "A frame that gets REJ is sent again, without waiting for the time-out.",
    source: SLIDES.retransmission,
    async run(bench) {
      for (const index of [1, 2]) {
        const receiver = await connect(bench);
        const frame = await setUp(() => receiver.upTo(index));
        const rej = receiver.rejection(frame);
        const expected = `${frame.label} again at once after ${rej.label}`;
        await receiver.send(rej);
        const prompted = bench.clock.now();
        const repeat = await receiver.expectRepeat(frame, expected);
        const prompt = expectPrompt(bench, receiver.wire, { expected, prompted, repeat });
        if (!(await succeeds(prompt))) await explained(prompt, { cause: await rejCause(receiver, frame) });
        await receiver.finish();
      }
    },
  },
  {
    id: "feup.sender.corrupt-ua",
    level: "must",
    says: "A UA with a bad BCC1 does not open the link, and the file is finished.",
    source: SLIDES.reception,
    needs: ["set", "set-retransmit"],
    async run(bench) {
      requireRetries(bench, 1);
      if (!bench.dialect.opens) skip("The DUT sends no SET.");
      const receiver = await connect(bench);
      const set = await setUp(() => receiver.advance());
      await receiver.expectNoProgress(set, badBcc1(bench, receiver.acknowledgement(set)));
      await receiver.finish();
    },
  },
  {
    id: "feup.sender.corrupt-rr",
    level: "must",
    says: "An RR with a bad BCC1 acknowledges nothing, and the file is finished.",
    source: SLIDES.reception,
    needs: ["lost-rr"],
    async run(bench) {
      requireRetries(bench, 1);
      for (const index of [1, 2]) {
        const receiver = await connect(bench);
        const frame = await setUp(() => receiver.upTo(index));
        await receiver.expectNoProgress(frame, badBcc1(bench, receiver.acknowledgement(frame)));
        await receiver.finish();
      }
    },
  },
  {
    id: "feup.sender.stale-rr",
    level: "must",
    says: "An RR that asks for the frame just sent does not acknowledge it, and the file is finished.",
    source: SLIDES.phases,
    needs: ["lost-rr"],
    async run(bench) {
      requireRetries(bench, 1);
      for (const index of [1, 2]) {
        const receiver = await connect(bench);
        const frame = await setUp(() => receiver.upTo(index));
        const stale = receiver.encode(bench.dialect.addresses.rr, `rr${frame.number}`);
        await receiver.expectNoProgress(frame, faulty(stale, `RR${other(frame.number)} is due`));
        await receiver.finish();
      }
    },
  },
  {
    id: "feup.sender.extra-flags",
    level: "must",
    says: "An RR that opens with several flags is taken.",
    source: SLIDES.header,
    async run(bench) {
      let [receiver, frame] = await begin(bench);
      for (const extra of [1, 2, 5]) {
        if (frame.kind !== "I" || receiver.isAtEnd()) break;
        frame = await expectFound(
          receiver,
          frame,
          withExtraFlags(bench, receiver.acknowledgement(frame), extra),
        );
      }
      await receiver.finish();
    },
  },
  {
    id: "feup.sender.garbage",
    level: "must",
    says: "An RR that follows junk is taken.",
    source: SLIDES.header,
    async run(bench) {
      let [receiver, frame] = await begin(bench);
      for (const length of [3, 8]) {
        if (frame.kind !== "I" || receiver.isAtEnd()) break;
        frame = await expectFound(receiver, frame, noise(bench, length), receiver.acknowledgement(frame));
      }
      await receiver.finish();
    },
  },
];
