import { unwritten } from "../../../core/suite.ts";
import { count } from "../../../core/text.ts";
import { BOUNDED, check, fail, setUp, skip } from "../../../core/verdict.ts";
import { findingIn } from "../checks.ts";
import type { FeupRule } from "../dialect.ts";
import { begin, beginAtSet, fileOfPackets, observe } from "../receiving.ts";
import { SLIDES } from "../sources.ts";
import type { Heard } from "../station.ts";
import { judgeTimeout, patienceMs, quietMs, requireRetries } from "../timing.ts";
import type { TolerantReceiver } from "../tolerant-receiver.ts";

/** `retry-reset` loses at least four frames, one more than the handout's example allows, and more while time lasts. */
const LOSSES = { least: 4, most: 12, withinMs: 16_000 };

/** `rej-limit` goes on for this many reply time-outs at most. */
const REJECTING_REPLIES = 12;

/** Withholds the answer to `frame`, which must then come again. */
async function lose(receiver: TolerantReceiver, frame: Heard): Promise<Heard> {
  receiver.wire.withhold(receiver.acknowledgement(frame));
  return receiver.expectRepeat(frame);
}

/** As `lose`, for the file's time-out number `nth`. */
async function loseAnother(receiver: TolerantReceiver, frame: Heard, nth: number): Promise<void> {
  const finding = await findingIn(lose(receiver, frame));
  const cause = nth > 1 ? `It gave up at the file's time-out number ${nth}, this frame's first.` : undefined;
  // An exit is proof enough, and spares a second attempt of this length.
  if (finding) fail({ ...finding, cause, doubtful: !receiver.wire.closed });
}

/** How often the DUT sends `frame` in all before it stops or goes on, up to one more than `most`. */
async function countSends(
  receiver: TolerantReceiver,
  frame: Heard,
  most: number,
  provoke?: (sends: number) => Promise<void>,
): Promise<number> {
  const { bench } = receiver;
  let sends = 1;
  for (let last = frame, waitMs = patienceMs(bench); sends <= most; sends++) {
    await provoke?.(sends);
    const next = await receiver.hear(waitMs);
    if (next?.kind === "I" && !receiver.isRepeat(next, frame))
      bench.note(`It then went on with ${next.label}.`);
    if (!next || !receiver.isRepeat(next, frame)) break;
    // A time-out may double. The wait never shrinks, as a stall of the host makes one period look short.
    waitMs = Math.max(waitMs, 2 * (next.at - last.at) + quietMs(bench));
    last = next;
  }
  if (sends <= most) bench.note(`It sent ${frame.label} ${count(sends, "time")}.`);
  return sends;
}

const endless = (frame: Heard, sends: number) => ({
  observed: `${sends} sends of ${frame.label}, with no end in sight`,
  // No stall of the host makes a hundred copies, so these minutes are not spent twice.
  marginMs: sends > BOUNDED ? Number.POSITIVE_INFINITY : undefined,
});

export const senderTimerRules: FeupRule[] = [
  {
    id: "feup.sender.set-retransmit",
    level: "must",
    says: "A SET that gets no UA is sent again after the time-out.",
    source: SLIDES.retransmission,
    slow: true,
    needs: ["set"],
    async run(bench) {
      requireRetries(bench, 1);
      const [receiver, set] = await beginAtSet(bench);
      judgeTimeout(bench, set, await lose(receiver, set));
      await receiver.finish();
    },
  },
  {
    id: "feup.sender.lost-rr",
    level: "must",
    says: "An I frame that gets no answer is sent again, unchanged, after the time-out.",
    source: SLIDES.retransmission,
    slow: true,
    async run(bench) {
      requireRetries(bench, 1);
      const [receiver, frame] = await begin(bench);
      judgeTimeout(bench, frame, await lose(receiver, frame));
      await receiver.finish();
    },
  },
  {
    id: "feup.sender.disc-retransmit",
    level: "must",
    says: "A DISC that gets no answer is sent again after the time-out.",
    source: SLIDES.retransmission,
    slow: true,
    needs: ["disc"],
    async run(bench) {
      requireRetries(bench, 1);
      const receiver = await observe(bench);
      const disc = await setUp(() => receiver.upToDisc());
      judgeTimeout(bench, disc, await lose(receiver, disc));
    },
  },
  {
    id: "feup.sender.unplugged",
    level: "must",
    says: "The file is finished after the line was dead for one time-out, losing a frame and its first resend.",
    source: SLIDES.retransmission,
    slow: true,
    needs: ["lost-rr"],
    async run(bench) {
      requireRetries(bench, 2);
      const [receiver, frame] = await begin(bench, { upTo: 2 });
      await lose(receiver, await lose(receiver, frame));
      await receiver.finish();
    },
  },
  {
    id: "feup.sender.retry-limit",
    level: "must",
    says: "The sender gives up on a frame after a bounded number of time-outs.",
    source: SLIDES.retransmission,
    slow: true,
    needs: ["lost-rr"],
    async run(bench) {
      const { retries, mostRetries = BOUNDED } = bench.settings;
      const [receiver, frame] = await begin(bench);
      const most = (retries ?? mostRetries) + 1;
      const sends = await countSends(receiver, frame, most);
      // Handouts leave it open whether the first send counts as one of the tries.
      const expected =
        retries === undefined ? `at most ${mostRetries} resends` : `${retries} or ${most} sends`;
      check(sends <= most, { expected, ...endless(frame, sends) });
      check(sends >= (retries ?? 0), { expected, observed: count(sends, "send"), doubtful: true });
    },
  },
  {
    id: "feup.sender.retry-reset",
    level: "should",
    says: "Time-outs are counted for each frame, not over the whole file.",
    source: SLIDES.retransmission,
    slow: true,
    needs: ["lost-rr"],
    async run(bench) {
      requireRetries(bench, 1);
      const { retries } = bench.settings;
      const { least, most } = retries === undefined ? LOSSES : { least: retries + 1, most: retries + 1 };
      let [receiver, frame] = await begin(bench, { file: fileOfPackets(bench, most + 1) });
      const deadline = bench.clock.now() + LOSSES.withinMs;
      let lost = 0;
      while (lost < most && (lost < least || bench.clock.now() < deadline) && !receiver.isAtEnd()) {
        await loseAnother(receiver, frame, ++lost);
        frame = await receiver.advance();
      }
      bench.note(`One time-out on each of ${count(lost, "frame")} was survived.`);
    },
  },
  {
    id: "feup.sender.rej-limit",
    level: "should",
    says: "The sender gives up on a frame that gets nothing but REJ.",
    source: unwritten("only time-outs are limited, but a sender that never stops hangs on a bad line"),
    async run(bench) {
      const [receiver, frame] = await begin(bench);
      const most = Math.max(BOUNDED, bench.settings.retries ?? 0) + 1;
      const deadline = bench.clock.now() + REJECTING_REPLIES * bench.settings.replyTimeout;
      const sends = await countSends(receiver, frame, most, (sent) => {
        // One that ignores REJ, or sleeps over each, would keep a quick rule going for minutes.
        if (bench.clock.now() > deadline)
          skip(
            `The DUT resends too slowly to reach ${BOUNDED}: it had not given up after ${count(sent, "send")}.`,
          );
        return receiver.send(receiver.rejection(frame));
      });
      check(sends <= most, { expected: `at most ${most - 1} resends`, ...endless(frame, sends) });
    },
  },
];
