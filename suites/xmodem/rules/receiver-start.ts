import { seconds } from "../../../core/text.ts";
import { check, fail, isAbout, skip } from "../../../core/verdict.ts";
import type { Received } from "../../../core/wire.ts";
import { type Control, is } from "../codec.ts";
import { unanswered } from "../sending.ts";
import type { XmodemRule } from "../settings.ts";
import { addendum, christensen } from "../sources.ts";

const SENDERS_MINUTE_MS = 60_000;

export const startRules: XmodemRule[] = [
  {
    id: "xmodem.receiver.start",
    level: "must",
    says: "The receiver opens with a request that its profile knows: C or NAK, or G for streaming.",
    source: addendum("10A"),
    async run(bench) {
      const { mayOpenWith } = bench.settings;
      const { first } = await unanswered(bench);
      check(is(...mayOpenWith)(first), {
        expected: mayOpenWith.join(" or "),
        observed: first.label,
        frame: first,
      });
    },
  },
  {
    id: "xmodem.receiver.start-repeat",
    level: "must",
    says: "The receiver asks again while nobody answers.",
    source: christensen("4B"),
    slow: true,
    async run(bench) {
      const { wire, first, requestAfter } = await unanswered(bench);
      await wire.expect("a second request", SENDERS_MINUTE_MS, requestAfter(first));
    },
  },
  {
    id: "xmodem.receiver.start-period",
    level: "should",
    says: "An unanswered request is repeated after about the profile's period: 3 s for C, 10 s for NAK.",
    source: addendum("10B"),
    slow: true,
    needs: ["start-repeat"],
    async run(bench) {
      const { wire, first, requestAfter } = await unanswered(bench);
      const after = (last: Received<Control>) =>
        wire.expect("another request", SENDERS_MINUTE_MS, requestAfter(last));
      // The first request of a DUT that stays up may have been waiting for us.
      const earlier = bench.dut.fresh ? first : await after(first);
      const later = await after(earlier);
      const period = earlier.kind === "NAK" ? bench.settings.nakPeriod : bench.settings.crcPeriod;
      const gap = later.at - earlier.at;
      check(isAbout(gap, period), {
        expected: `the next request about ${seconds(period)} after ${earlier.label}`,
        observed: `${later.label} after ${seconds(gap)}`,
        frame: later,
        doubtful: gap > period / 2 - 1000 && gap < 2 * period + 1000,
        marginMs: Math.max(period / 2 - gap, gap - 2 * period),
      });
    },
  },
  {
    id: "xmodem.receiver.checksum-fallback",
    level: "should",
    says: "A receiver whose C goes unanswered falls back to NAK before a sender's minute is up.",
    source: addendum("10B"),
    slow: true,
    needs: ["start-repeat"],
    async run(bench) {
      const { wire, first } = await unanswered(bench);
      if (first.kind === "NAK") skip("The DUT opens with NAK, so it has nothing to fall back from.");
      let requests = 1;
      const nak = await wire.poll(SENDERS_MINUTE_MS, (frame) => {
        if (frame.kind === "C") requests++;
        return frame.kind === "NAK";
      });
      if (nak) return;
      const observed = wire.absence(SENDERS_MINUTE_MS, `C ×${requests} and no NAK`);
      fail({
        expected: "NAK within a minute",
        observed,
        doubtful: requests < 2,
        marginMs: requests < 2 ? 0 : SENDERS_MINUTE_MS / 4,
      });
    },
  },
];
