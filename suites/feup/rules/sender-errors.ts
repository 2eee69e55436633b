import { faulty } from "../../../core/faults.ts";
import type { Frame } from "../../../core/frame.ts";
import { check, fail } from "../../../core/verdict.ts";
import { findingIn } from "../checks.ts";
import { other } from "../codec.ts";
import type { FeupBench, FeupRule } from "../dialect.ts";
import { badBcc1, noise, withExtraFlags } from "../faults.ts";
import { begin, beginAtSet } from "../receiving.ts";
import { SLIDES } from "../sources.ts";
import type { Heard } from "../station.ts";
import { expectPrompt, replyMs, requireRetries } from "../timing.ts";
import type { TolerantReceiver } from "../tolerant-receiver.ts";

/** Faults answer a frame of each number, as programs often have a branch for each. */
const BOTH_NUMBERS = [1, 2];

/** Sends a reply that acknowledges nothing: `frame` must come again, at once or after the time-out. */
async function expectUnmoved(receiver: TolerantReceiver, frame: Heard, reply: Frame): Promise<void> {
  const expected = `${frame.label} again, as ${reply.label} (${reply.fault}) does not acknowledge it`;
  await receiver.send(reply);
  const next = await receiver.expectCommand(expected);
  const observed = `that the DUT went on to ${next.label}`;
  check(receiver.isRepeat(next, frame), { expected, observed, frame: next });
  await receiver.finish();
}

/** Sends `reply` for `frame`, with an RR somewhere in it that the DUT must find. */
async function expectFound(receiver: TolerantReceiver, frame: Heard, reply: Frame[]): Promise<Heard> {
  const { bench, wire } = receiver;
  await receiver.send(...reply);
  const expected = `the next frame after an RR behind ${reply[0]?.fault}`;
  const deadline = bench.clock.now() + replyMs(bench);
  let next = await receiver.expectCommand(expected, replyMs(bench));
  // A repeat may have crossed our reply.
  while (receiver.isRepeat(next, frame) && bench.clock.now() < deadline) {
    next = (await receiver.hear(deadline - bench.clock.now())) ?? next;
    if (wire.closed) break;
  }
  const observed = `${frame.label} again`;
  check(!receiver.isRepeat(next, frame), { expected, observed, frame: next, doubtful: true });
  return next;
}

/** Answers one frame after another with an RR that each of `disguises` wraps, and takes the file. */
async function expectAllFound(bench: FeupBench, disguises: ((rr: Frame) => Frame[])[]): Promise<void> {
  let [receiver, frame] = await begin(bench);
  for (const disguise of disguises) {
    if (frame.kind !== "I" || receiver.isAtEnd()) break;
    frame = await expectFound(receiver, frame, disguise(receiver.acknowledgement(frame)));
  }
  await receiver.finish();
}

/** The DUT let a right REJ pass: tries the wrong one. */
async function rejCause(receiver: TolerantReceiver, frame: Heard): Promise<string | undefined> {
  const wrong = receiver.encode(receiver.dialect.addresses.rr, `rej${other(frame.number)}`);
  await receiver.send(faulty(wrong, "the other number"));
  const isTaken = await receiver.hear(receiver.dialect.slowMs);
  return isTaken && `The DUT reacts to ${wrong.label} instead; REJ names the frame that is to be resent.`;
}

export const senderErrorRules: FeupRule[] = [
  {
    id: "feup.sender.rej",
    level: "must",
    says: "A frame that gets REJ is sent again, without waiting for the time-out.",
    source: SLIDES.retransmission,
    async run(bench) {
      for (const upTo of BOTH_NUMBERS) {
        const [receiver, frame] = await begin(bench, { upTo });
        const rej = receiver.rejection(frame);
        const expected = `${frame.label} again at once after ${rej.label}`;
        await receiver.send(rej);
        const prompted = bench.clock.now();
        const repeat = await receiver.expectRepeat(frame, expected);
        const late = await findingIn(expectPrompt(bench, receiver.wire, { expected, prompted, repeat }));
        if (late) fail({ ...late, cause: await rejCause(receiver, frame) });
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
      const [receiver, set] = await beginAtSet(bench);
      await expectUnmoved(receiver, set, badBcc1(bench, receiver.acknowledgement(set)));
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
      for (const upTo of BOTH_NUMBERS) {
        const [receiver, frame] = await begin(bench, { upTo });
        await expectUnmoved(receiver, frame, badBcc1(bench, receiver.acknowledgement(frame)));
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
      for (const upTo of BOTH_NUMBERS) {
        const [receiver, frame] = await begin(bench, { upTo });
        const stale = receiver.encode(bench.dialect.addresses.rr, `rr${frame.number}`);
        await expectUnmoved(receiver, frame, faulty(stale, `RR${other(frame.number)} is due`));
      }
    },
  },
  {
    id: "feup.sender.extra-flags",
    level: "must",
    says: "An RR that opens with several flags is taken.",
    source: SLIDES.header,
    async run(bench) {
      const disguises = [1, 2, 5].map((extra) => (rr: Frame) => [withExtraFlags(bench, rr, extra)]);
      await expectAllFound(bench, disguises);
    },
  },
  {
    id: "feup.sender.garbage",
    level: "must",
    says: "An RR that follows junk is taken.",
    source: SLIDES.header,
    async run(bench) {
      const disguises = [3, 8].map((length) => (rr: Frame) => [noise(bench, length), rr]);
      await expectAllFound(bench, disguises);
    },
  },
];
