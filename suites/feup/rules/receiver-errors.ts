import { concat } from "../../../core/bytes.ts";
import { cut, faulty, repeated } from "../../../core/faults.ts";
import { junk } from "../../../core/frame.ts";
import { check } from "../../../core/verdict.ts";
import { is, isFrame } from "../codec.ts";
import type { FeupRule } from "../dialect.ts";
import { badBcc1, badBcc2, detectableCut, noise, withExtraFlags } from "../faults.ts";
import { begin } from "../sending.ts";
import { SLIDES } from "../sources.ts";
import { quietMs, replyMs } from "../timing.ts";

const BYTE_GAP_MS = 3;

// Each fault goes into frames of both numbers, as programs often have a branch for each.
export const receiverErrorRules: FeupRule[] = [
  {
    id: "feup.receiver.bad-header",
    level: "must",
    says: "An I frame with a bad BCC1 is ignored, and its resend is taken.",
    source: SLIDES.reception,
    async run(bench) {
      const sender = await begin(bench, { delivered: 2 });
      for (const index of [2, 3]) {
        await sender.expectIgnored(badBcc1(bench, sender.frame(index)));
        await sender.deliver(index + 1);
      }
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.bad-data",
    level: "must",
    says: "A new frame with a bad BCC2 is not accepted, and its resend is taken.",
    source: SLIDES.reception,
    async run(bench) {
      const sender = await begin(bench, { delivered: 2 });
      for (const index of [2, 3]) {
        const frame = sender.frame(index);
        await sender.send(badBcc2(bench, frame));
        const reply = await sender.wire.next(replyMs(bench), is("RR", "REJ"));
        check(!reply || bench.dialect.rr === "any" || !sender.acknowledges(reply, frame), {
          expected: `REJ or silence for ${frame.label} with a bad BCC2`,
          observed: `${reply?.label}, which acknowledges it`,
          frame: reply,
        });
        await sender.deliver(index + 1);
      }
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.rej",
    level: "should",
    says: "A new frame with a bad BCC2 is answered with a REJ that names it.",
    source: SLIDES.reception,
    needs: ["bad-data", "rr-number"],
    async run(bench) {
      for (const index of [2, 3]) {
        const sender = await begin(bench, { delivered: index });
        const frame = sender.frame(index);
        const expected = `REJ${frame.number} for ${frame.label} with a bad BCC2`;
        const reply = await sender.ask(badBcc2(bench, frame), expected);
        check(reply.kind === "REJ" && reply.number === frame.number, {
          expected,
          observed: reply.label,
          frame: reply,
        });
      }
    },
  },
  {
    id: "feup.receiver.duplicate",
    level: "must",
    says: "A duplicate is answered with RR, and stored once.",
    source: SLIDES.reception,
    async run(bench) {
      const sender = await begin(bench, { delivered: 2 });
      for (const index of [1, 2]) {
        await sender.deliver(index + 1);
        await sender.expectAcknowledged(index, repeated(sender.frame(index)));
      }
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.duplicate-bad-data",
    level: "must",
    says: "A duplicate with a bad BCC2 is answered with RR.",
    source: SLIDES.reception,
    async run(bench) {
      for (const index of [1, 2]) {
        const sender = await begin(bench, { delivered: index + 1 });
        const damaged = faulty(badBcc2(bench, sender.frame(index)), "duplicate with a bad BCC2");
        await sender.expectAcknowledged(index, damaged);
      }
    },
  },
  {
    id: "feup.receiver.extra-flags",
    level: "must",
    says: "A frame that opens with several flags is taken.",
    source: SLIDES.header,
    async run(bench) {
      const sender = await begin(bench, { delivered: 1 });
      for (const [at, extra] of [1, 2, 5].entries()) {
        await sender.expectAcknowledged(at + 1, withExtraFlags(bench, sender.frame(at + 1), extra));
      }
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.garbage",
    level: "must",
    says: "After junk between frames, also behind a stray flag, the file is finished.",
    source: SLIDES.reception,
    needs: ["extra-flags", "bad-header"],
    async run(bench) {
      const sender = await begin(bench, { delivered: 2 });
      const behindFlag = faulty(junk(concat([bench.dialect.flag], noise(bench, 9).bytes)), "garbage");
      for (const garbage of [noise(bench, 7), behindFlag]) {
        await sender.send(garbage);
        await sender.wire.pause(quietMs(bench));
        await sender.deliver(sender.delivered + 1);
      }
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.truncated",
    level: "must",
    says: "After a frame that is cut in its data, or in its header, the file is finished.",
    source: SLIDES.reception,
    needs: ["extra-flags", "bad-data", "bad-header"],
    async run(bench) {
      const sender = await begin(bench, { delivered: 2 });
      for (const length of [detectableCut(bench, sender.frame(2)), 3]) {
        await sender.send(cut(sender.frame(sender.delivered), length));
        await sender.wire.pause(quietMs(bench));
        await sender.deliver(sender.delivered + 1);
      }
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.fragmented",
    level: "must",
    says: "A frame that arrives byte by byte is taken.",
    source: SLIDES.serial,
    async run(bench) {
      const sender = await begin(bench, { delivered: 2 });
      const frame = sender.frame(2);
      await sender.wire.sendInPieces(frame, 1, BYTE_GAP_MS);
      const expected = `RR for ${frame.label}, sent byte by byte`;
      const reply = await sender.wire.expect(expected, replyMs(bench), isFrame);
      check(sender.acknowledges(reply, frame), { expected, observed: reply.label, frame: reply });
      sender.delivered++;
      await sender.finish();
    },
  },
];
