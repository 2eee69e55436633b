import { equal } from "../../../core/bytes.ts";
import { count, seconds } from "../../../core/text.ts";
import { check, fail, isAbout, NotReady, setUp, skip } from "../../../core/verdict.ts";
import { expectClose } from "../checks.ts";
import type { Packet } from "../codec.ts";
import type { DccnetBench, DccnetRule } from "../dialect.ts";
import { layoutOf, RST_ID } from "../format.ts";
import { nudge } from "../our-file.ts";
import { withWrongChecksum } from "../payload.ts";
import type { Probe } from "../probe.ts";
import type { Heard } from "../recorder.ts";
import { cite, section } from "../sources.ts";
import { shortFile, startSender } from "../start.ts";
import { expectFrame } from "../their-file.ts";

/** A resend counts as missing after this many periods; how soon it comes is for the rule on the period. */
const PATIENCE = 5;
/** How many resends stand for "no limit". */
const WATCHED_RESENDS = 20;
const NO_RESENDS = "Not decidable: the DUT does not keep resending.";

const copiesOf = (probe: Probe, frame: Packet) =>
  probe.packets.filter((each) => each.kind === "data" && each.id === frame.id && !probe.isInterleaved(each));

/** Waits until `frame` has been resent `amount` times, or the DUT stops; gives all its copies. */
async function awaitResends(probe: Probe, frame: Packet, amount: number): Promise<Heard[]> {
  const copies = () => copiesOf(probe, frame);
  for (let seen = copies().length; seen <= amount && !probe.reset; seen = copies().length)
    if (!(await probe.within(PATIENCE * probe.period, () => copies().length > seen || probe.reset))) break;
  return copies();
}

async function expectResentUnderTraffic(probe: Probe, frame: Packet, ms: number): Promise<void> {
  const { wire } = probe;
  const since = probe.heard.length;
  // A resend that the DUT's own ACK breaks into is for the rule on the format.
  const isResent = () => probe.heard.slice(since).some(({ kind, problem }) => kind === "data" || problem);
  for (const deadline = wire.clock.now() + ms; wire.clock.now() < deadline && !wire.closed; ) {
    await nudge(probe);
    if (await probe.until(probe.period / 4, isResent)) return;
  }
  const cause = "The DUT may resend only when a read times out, so that any traffic puts its resend off.";
  fail({
    expected: `${frame.label} again while our frames keep coming`,
    observed: wire.absence(ms, "no resend"),
    cause: wire.closed ? undefined : cause,
    doubtful: true,
  });
}

/** A violation if a frame with another ID than `frame` comes within `periods`. */
async function expectNoNext(probe: Probe, frame: Heard, periods: number, expected: string): Promise<void> {
  const from = probe.frames.indexOf(frame);
  const next = await probe.until(periods * probe.period, () =>
    probe.frames.slice(from).find(({ id }) => id !== frame.id),
  );
  check(!next, { expected, observed: next?.label ?? "", frame: next });
}

/** The DUT gets `spoil`'s ACK for its first frame, and must stay with that frame. */
async function expectUnmoved(
  bench: DccnetBench,
  what: string,
  spoil: (probe: Probe, frame: Packet) => Packet,
) {
  const [probe, frame] = await startSender(bench);
  const since = probe.mark();
  await probe.transmit({ ...spoil(probe, frame), fault: what });
  const expected = `no new frame after ${what}`;
  await expectNoNext(probe, frame, 1.5, expected);
  // A DUT that sends only in answer to a frame has yet to show what it made of the ACK.
  if (since().length === 0) await nudge(probe);
  await expectNoNext(probe, frame, 0.7, expected);
  if (since().some(({ kind }) => kind === "data")) return;
  if (probe.hasWholeFile)
    throw new NotReady("Not decidable: the DUT neither resends nor has another frame to send.");
  await probe.acknowledge(frame);
  await setUp(() => expectFrame(probe, 1));
}

/** Leaves the DUT's frame unacknowledged for as many resends as it owes, and `more`. */
async function starve(bench: DccnetBench, more: number) {
  const [probe, frame] = await startSender(bench, shortFile(bench));
  const owed = bench.settings.resends ?? WATCHED_RESENDS;
  const resends = (await awaitResends(probe, frame, owed + more)).length - 1;
  if (resends < Math.min(2, owed)) throw new NotReady(NO_RESENDS);
  return { probe, owed, resends, reset: probe.reset };
}

export const sendingRules: DccnetRule[] = [
  {
    id: "dccnet.node.stop-and-wait",
    level: "must",
    says: "No new frame is sent before the last one's ACK.",
    source: cite("sequencing"),
    async run(bench) {
      const [probe, first] = await startSender(bench);
      await expectNoNext(probe, first, 2.5, `no new frame before the ACK for ${first.label}`);
      if (probe.hasWholeFile || probe.frames.length > 1) return;
      await probe.acknowledge(first);
      const second = await setUp(() => expectFrame(probe, 1));
      await expectNoNext(probe, second, 1.5, `no new frame before the ACK for ${second.label}`);
    },
  },
  {
    id: "dccnet.node.retransmit",
    level: "must",
    says: "The same frame is resent while no ACK comes, on a quiet line and under incoming traffic.",
    source: cite("resending"),
    needs: ["stop-and-wait"],
    async run(bench) {
      const [probe, first] = await startSender(bench);
      const copies = await awaitResends(probe, first, 2);
      const frame = copies.find(({ bytes }) => !equal(bytes, first.bytes));
      check(!frame, {
        expected: `${first.label} again, unchanged`,
        observed: `another ${frame?.label}`,
        frame,
      });
      const nothing = copies.length > 1 ? "one resend, then none" : "no resend";
      check(copies.length > 2, {
        expected: `${first.label} again, time after time, while it has no ACK`,
        observed: probe.wire.absence(PATIENCE * probe.period, nothing),
        doubtful: true,
      });
      const gapMs = (copies[2]?.at ?? 0) - (copies[1]?.at ?? 0);
      await expectResentUnderTraffic(probe, first, Math.max(3 * probe.period, 2 * gapMs));
    },
  },
  {
    id: "dccnet.node.retransmit-period",
    level: "must",
    says: "Resends come about once a second.",
    source: cite("resending"),
    needs: ["stop-and-wait"],
    async run(bench) {
      const [probe, frame] = await startSender(bench, shortFile(bench));
      // A DUT may resend whenever it hears a frame, so the count starts once ours are over.
      const before = copiesOf(probe, frame).length - 1;
      const times = (await awaitResends(probe, frame, before + 3)).slice(before).map(({ at }) => at);
      const gaps = times.slice(1).map((time, index) => time - (times[index] ?? 0));
      const median = gaps.toSorted((a, b) => a - b)[1];
      if (median === undefined) throw new NotReady(NO_RESENDS);
      check(isAbout(median, probe.period), {
        expected: `a resend about every ${seconds(probe.period)}`,
        observed: `gaps of ${gaps.slice(0, 3).map(seconds).join(", ")}`,
        doubtful: true,
      });
    },
  },
  {
    id: "dccnet.node.wrong-ack",
    level: "must",
    says: "An ACK with the other ID does not move the sender on.",
    source: cite("sending"),
    needs: ["stop-and-wait", "ack-format"],
    run: (bench) =>
      expectUnmoved(bench, "an ACK with the wrong ID", (probe, frame) =>
        probe.ackFor({ ...frame, id: frame.id ^ 1 }),
      ),
  },
  {
    id: "dccnet.node.corrupt-ack",
    level: "must",
    says: "An ACK whose checksum fails does not move the sender on.",
    source: cite("errors"),
    needs: ["stop-and-wait", "bad-checksum"],
    run: (bench) =>
      expectUnmoved(bench, "an ACK with a wrong checksum", (probe, frame) =>
        withWrongChecksum(probe.format, probe.ackFor(frame)),
      ),
  },
  {
    id: "dccnet.node.retry-limit",
    level: "must",
    says: "Resending goes on: at least 16 times in 2024, and without a limit (20 are watched) in the other editions.",
    source: cite("resending"),
    slow: true,
    needs: ["stop-and-wait"],
    async run(bench) {
      const { probe, owed, resends, reset } = await starve(bench, 0);
      check(resends >= owed, {
        expected: `${owed} resends or more`,
        observed: `${count(resends, "resend")}, then ${reset?.label ?? probe.wire.closed ?? "silence"}`,
        frame: reset,
        doubtful: !reset && !probe.wire.closed,
      });
    },
  },
  {
    id: "dccnet.node.retry-rst",
    level: "should",
    says: "A DUT that gives up resending sends RST with ID FFFF, and closes the connection.",
    source: section("2024", "Unrecoverable Errors"),
    slow: true,
    profiles: ["2024"],
    needs: ["stop-and-wait"],
    async run(bench) {
      if (!layoutOf(bench.dialect).hasRst) skip("The edition that the DUT speaks has no RST.");
      const { probe, owed, resends, reset } = await starve(bench, 5);
      if (!reset && resends >= owed + 5) skip(`The DUT had not given up after ${resends} resends.`);
      const observed = `${count(resends, "resend")}, then ${probe.wire.closed ?? "silence"}`;
      check(reset !== undefined, {
        expected: "RST from a DUT that gives up",
        observed,
        doubtful: !probe.wire.closed,
      });
      check(reset.id === RST_ID, { expected: "ID 65535 on RST", observed: `ID ${reset.id}`, frame: reset });
      await expectClose(probe, "after RST");
    },
  },
];
