import { hexByte } from "../../../core/bytes.ts";
import { repeated } from "../../../core/faults.ts";
import { check, fail, setUp } from "../../../core/verdict.ts";
import { demandsCause } from "../causes.ts";
import { checkAddress, editionFinding, explained } from "../checks.ts";
import { is, other } from "../codec.ts";
import type { Dialect, FeupRule } from "../dialect.ts";
import { FROM_SENDER } from "../editions.ts";
import { badBcc1, badBcc2 } from "../faults.ts";
import { learnReceiver } from "../learn-receiver.ts";
import { TYPES } from "../packets.ts";
import { begin, connect, refusalOf } from "../sending.ts";
import { framingOf } from "../settings.ts";
import { SLIDES } from "../sources.ts";
import { replyMs } from "../timing.ts";

/** What the handout has in place of all that `demandsCause` names. */
const withoutDemands = ({ parameters }: Dialect): Partial<Dialect> => ({
  firstNumber: 0,
  lowByteFirst: false,
  trailingByte: false,
  bcc2: "plain",
  parameters: parameters.flatMap(({ holds }) => (holds === "other" ? [] : [{ holds, type: TYPES[holds] }])),
});

export const receiverLinkRules: FeupRule[] = [
  {
    id: "feup.receiver.clean-transfer",
    level: "must",
    says: "A fault-free file is acknowledged frame by frame, and stored.",
    source: SLIDES.reception,
    async run(bench) {
      await learnReceiver(bench);
      const cause = demandsCause(bench.dialect);
      if (!cause) return;
      const tryOnce = () => refusalOf(bench, { speak: withoutDemands(bench.dialect), resends: 0 });
      // The runner gives no second attempt to a clean exchange that has found its dialect.
      const first = await tryOnce();
      const refusal = first?.doubtful ? await tryOnce() : first;
      if (refusal) fail({ ...refusal, cause });
    },
  },
  {
    id: "feup.receiver.edition",
    level: "must",
    says: "The control fields and the packet layout are those of the profile.",
    source: SLIDES.formats,
    async run(bench) {
      const finding = editionFinding(bench);
      const refusal = await refusalOf(bench, { speak: framingOf(bench.settings) });
      if (refusal && finding) fail({ ...finding, doubtful: false });
      if (refusal) await setUp(async () => fail(refusal));
    },
  },
  {
    id: "feup.receiver.set-ua",
    level: "must",
    says: "SET is answered with UA.",
    source: SLIDES.phases,
    async run(bench) {
      const sender = await connect(bench, { speak: { opens: true } });
      const answer = await sender.open();
      check(answer?.kind === "UA", {
        expected: "UA for SET",
        observed: `${answer?.label}`,
        frame: answer,
        cause: `The DUT answers with control field ${hexByte(answer?.control ?? 0)}; that of UA is ${hexByte(bench.dialect.link.ua)}.`,
      });
    },
  },
  {
    id: "feup.receiver.set-corrupt",
    level: "must",
    says: "A SET with a bad BCC1 is ignored, and the next one is answered.",
    source: SLIDES.reception,
    async run(bench) {
      const sender = await connect(bench);
      await sender.expectIgnored(badBcc1(bench, sender.unnumbered("set")));
      await sender.open();
      await sender.deliver(1);
    },
  },
  {
    id: "feup.receiver.set-repeat",
    level: "should",
    says: "A repeated SET, whose UA was lost, is answered again.",
    source: SLIDES.retransmission,
    needs: ["set-ua"],
    async run(bench) {
      const sender = await begin(bench);
      await sender.ask(repeated(sender.unnumbered("set")), "UA for the repeated SET", is("UA"));
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.command-address",
    level: "must",
    says: "Commands with address 03 are taken.",
    source: SLIDES.header,
    async run(bench) {
      const { addresses } = bench.dialect;
      const sender = await connect(bench, {
        speak: { addresses: { ...addresses, command: FROM_SENDER } },
        resends: 1,
      });
      const steps = sender.open().then(() => sender.deliver(2));
      if (addresses.command === FROM_SENDER) return setUp(() => steps);
      await explained(steps, { cause: `The DUT takes commands with address ${hexByte(addresses.command)}.` });
    },
  },
  {
    id: "feup.receiver.reply-address",
    level: "must",
    says: "UA, RR and REJ have address 03.",
    source: SLIDES.header,
    async run(bench) {
      const sender = await connect(bench);
      const replies = await setUp(async () => [
        await sender.open(),
        await sender.expectAcknowledged(0),
        await sender.expectAcknowledged(1),
      ]);
      await sender.send(badBcc2(bench, sender.frame(2)));
      replies.push(await sender.wire.next(replyMs(bench), is("RR", "REJ")));
      for (const reply of replies) if (reply) checkAddress(reply, FROM_SENDER);
    },
  },
  {
    id: "feup.receiver.rr-number",
    level: "must",
    says: "RR names the frame that is to come next.",
    source: SLIDES.phases,
    async run(bench) {
      const sender = await begin(bench, { speak: { rr: "any" } });
      for (const index of [0, 1, 2]) {
        const frame = sender.frame(index);
        const reply = await setUp(() => sender.expectAcknowledged(index));
        check(reply.number !== frame.number, {
          expected: `RR${other(frame.number)} for ${frame.label}`,
          observed: reply.label,
          frame: reply,
          cause: bench.dialect.rr === "same" ? "The DUT's RR names the frame that it received." : undefined,
        });
      }
    },
  },
];
