import { ascii } from "../../../core/bytes.ts";
import { check, setUp, skip } from "../../../core/verdict.ts";
import { expectClose, expectExit } from "../checks.ts";
import { encode, NO_DATA } from "../codec.ts";
import type { DccnetBench, DccnetRule } from "../dialect.ts";
import { layoutOf, RST, RST_ID } from "../format.ts";
import { STAYING_PERIODS } from "../learn.ts";
import { deliverPending, finish } from "../our-file.ts";
import { text } from "../payload.ts";
import { Probe } from "../probe.ts";
import { cite, section } from "../sources.ts";
import { longFile, requireReceiver, requireSender, shortFile, startReceiver } from "../start.ts";
import { awaitFrame, collect } from "../their-file.ts";

/** Takes the DUT's file, whose last frame, and no other, must carry END. */
async function expectTheirEnd(probe: Probe): Promise<void> {
  await collect(probe, probe.hasEnded ? "although our file has ended" : "");
  if (!probe.last?.isEnd) await awaitFrame(probe, probe.frames.length);
  const { last, file, data } = probe;
  const expected = "END on the DUT's last frame, or on an empty one after it";
  if (!last?.isEnd) probe.failSilent(expected, "none", `after ${last?.label}`);
  const observed = `END after ${data.length} of ${file?.length} bytes`;
  check(!file || data.length >= file.length, {
    expected: "END only on the last frame",
    observed,
    frame: last,
  });
}

/** Our END has been sent: the DUT must send its own, and leave. */
async function expectEnding(probe: Probe): Promise<void> {
  await expectTheirEnd(probe);
  await expectClose(probe, "after both ENDs");
  await expectExit(probe, "after both ENDs");
}

/** Our END comes first, on an empty frame; the DUT's file ends just where a frame does. */
async function endFirst(bench: DccnetBench): Promise<void> {
  const { frameSize } = bench.dialect;
  const probe = await Probe.start(bench, frameSize ? text(bench.random, 2 * frameSize) : longFile(bench));
  probe.acknowledges = () => false;
  const isDuplex = await probe.tryToDeliver(probe.frame(), 1);
  probe.acknowledges = () => !isDuplex || probe.hasEnded;
  await probe.deliver(probe.frame(NO_DATA, true));
  if (isDuplex && probe.last) await probe.acknowledge(probe.last);
  await expectEnding(probe);
}

/** The DUT's END comes first; ours is on a frame with data. */
async function endLast(bench: DccnetBench): Promise<void> {
  const probe = await startReceiver(bench);
  await probe.deliver();
  await probe.idle(probe.period / 2);
  await probe.deliver(probe.frame(probe.line(), true));
  await expectEnding(probe);
  await finish(probe);
}

export const endingRules: DccnetRule[] = [
  {
    id: "dccnet.node.stays-up",
    level: "must",
    says: "Frames are still received after the DUT's own file is sent.",
    source: cite("ending"),
    async run(bench) {
      requireReceiver(bench);
      const probe = await Probe.start(bench, shortFile(bench));
      await setUp(() => probe.deliver());
      if (!bench.dialect.sendsNothing) await awaitFrame(probe, 0, { mayEnd: false });
      await deliverPending(probe);
      for (const pause of [STAYING_PERIODS, 0]) {
        await probe.idle(pause * probe.period);
        await probe.deliver(probe.frame(), "after the DUT's own file was sent");
      }
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.end",
    level: "must",
    says: "The last frame carries END, an END is acknowledged, and the DUT closes and exits once both files have ended, whichever ends first.",
    source: cite("ending", "2017"),
    profiles: ["2017", "2024"],
    needs: ["send"],
    async run(bench) {
      if (!layoutOf(bench.dialect).hasEnd) skip("The edition that the DUT speaks has no END.");
      requireReceiver(bench);
      requireSender(bench);
      await endFirst(bench);
      if (!bench.dialect.leavesEarly) await endLast(bench);
    },
  },
  {
    id: "dccnet.node.rst",
    level: "must",
    says: "On RST the DUT closes the connection.",
    source: section("2024", "Receiver"),
    profiles: ["2024"],
    async run(bench) {
      if (!layoutOf(bench.dialect).hasRst) skip("The edition that the DUT speaks has no RST.");
      const probe = await startReceiver(bench);
      const { closed } = probe.wire;
      await setUp(async () => check(!closed, { expected: "an open link", observed: `that ${closed}` }));
      await probe.transmit(encode(probe.format, { id: RST_ID, flags: RST, data: ascii("reset by peer") }));
      await expectClose(probe, "on RST");
    },
  },
  {
    id: "dccnet.node.exit-on-close",
    level: "must",
    says: "The program exits when its peer closes the connection.",
    source: cite("ending"),
    profiles: ["2019", "2019-report"],
    async run(bench) {
      const probe = await startReceiver(bench);
      if (!probe.session.showsExit) skip("Whether the DUT exits cannot be seen on this link.");
      await probe.idle(probe.period / 2);
      await probe.wire.link.close();
      await expectExit(probe, "when the connection closes");
    },
  },
];
