import { repeated } from "../../../core/faults.ts";
import { RESENDS, setUp, skip, succeeds } from "../../../core/verdict.ts";
import { checkAddress } from "../checks.ts";
import { is } from "../codec.ts";
import type { FeupBench, FeupRule } from "../dialect.ts";
import { FROM_RECEIVER } from "../editions.ts";
import { badBcc1 } from "../faults.ts";
import { begin } from "../sending.ts";
import { SLIDES } from "../sources.ts";
import { expectPrompt, judgeTimeout, patienceMs, requireRetries } from "../timing.ts";
import type { TolerantSender } from "../tolerant-sender.ts";

/** Delivers a whole file, so that DISC is due. */
async function afterEnd(bench: FeupBench): Promise<TolerantSender> {
  const sender = await begin(bench);
  await setUp(() => sender.deliverFile());
  return sender;
}

export const receiverEndRules: FeupRule[] = [
  {
    id: "feup.receiver.end-repeat",
    level: "must",
    says: "A repeat of the END frame, whose RR was lost, is answered with RR like any duplicate.",
    source: SLIDES.reception,
    needs: ["duplicate"],
    async run(bench) {
      if (bench.dialect.ends === "data") skip("The DUT does not acknowledge END at all.");
      const sender = await afterEnd(bench);
      await sender.expectAcknowledged(sender.last, repeated(sender.frame(sender.last)));
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.disc",
    level: "must",
    says: "DISC is answered with DISC.",
    source: SLIDES.phases,
    async run(bench) {
      await (await afterEnd(bench)).disconnect();
    },
  },
  {
    id: "feup.receiver.disc-address",
    level: "must",
    says: "The receiver's DISC is a command of its own, and has address 01.",
    source: SLIDES.header,
    needs: ["disc"],
    async run(bench) {
      const sender = await afterEnd(bench);
      checkAddress(await setUp(() => sender.disconnect()), FROM_RECEIVER);
    },
  },
  {
    id: "feup.receiver.disc-retransmit",
    level: "must",
    says: "The receiver's DISC is sent again after a time-out while UA does not come.",
    source: SLIDES.retransmission,
    slow: true,
    needs: ["disc"],
    async run(bench) {
      requireRetries(bench, 1);
      const sender = await afterEnd(bench);
      const first = await setUp(() => sender.disconnect());
      sender.wire.withhold(sender.encode(FROM_RECEIVER, "ua"));
      const again = await sender.wire.expect("DISC again after a time-out", patienceMs(bench), is("DISC"));
      judgeTimeout(bench, first, again);
    },
  },
  {
    id: "feup.receiver.disc-repeat",
    level: "should",
    says: "A repeated DISC, whose answer was lost, is answered again.",
    source: SLIDES.retransmission,
    needs: ["disc"],
    async run(bench) {
      const sender = await afterEnd(bench);
      await setUp(() => sender.disconnect());
      const expected = "DISC for the repeated DISC";
      const prompted = bench.clock.now();
      const repeat = await sender.ask(repeated(sender.unnumbered("disc")), expected, is("DISC"));
      await expectPrompt(bench, sender.wire, { expected, prompted, repeat });
    },
  },
  {
    id: "feup.receiver.disc-corrupt",
    level: "must",
    says: "A DISC with a bad BCC1 is ignored, and the next one is answered.",
    source: SLIDES.reception,
    needs: ["disc"],
    async run(bench) {
      const sender = await afterEnd(bench);
      await sender.expectIgnored(badBcc1(bench, sender.unnumbered("disc")));
      for (let lost = 1; lost < RESENDS; lost++) if (await succeeds(sender.disconnect())) return;
      await sender.disconnect();
    },
  },
];
