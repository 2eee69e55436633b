import { unwritten } from "../../../core/suite.ts";
import { check, NotReady, setUp } from "../../../core/verdict.ts";
import { expectIgnored } from "../checks.ts";
import { encode, type Packet } from "../codec.ts";
import type { DccnetRule } from "../dialect.ts";
import { deliverAndSettle, deliverPending, finish } from "../our-file.ts";
import { evenSize } from "../payload.ts";
import type { Probe } from "../probe.ts";
import { cite } from "../sources.ts";
import { requireReceiver, startReceiver, startSender } from "../start.ts";
import { awaitFrame } from "../their-file.ts";

const PIECE_GAP_MS = 12;
const RESERVED_FLAG = 0x08;

/** A valid frame that the DUT must not take, with other data than any that it is to store. */
const decoy = (probe: Probe, change: Partial<Packet>, fault: string): Packet => ({
  ...encode(probe.format, { ...probe.frame(), ...change }),
  fault,
});

const underLastId = (probe: Probe) => decoy(probe, { id: probe.nextId ^ 1 }, "other data under the last ID");

/** A violation unless `send`, which puts `packet` on the wire in its own way, gets an ACK. */
async function expectAck(probe: Probe, packet: Packet, how: string, send: () => Promise<unknown>, tries = 1) {
  const answer = probe.watchForAck(packet);
  for (let tried = 0; tried < tries; tried++) {
    await send();
    if (await probe.within(probe.period, answer)) return;
  }
  probe.failSilent(`an ACK for ${packet.label}, ${how}`, "none", tries > 1 ? `in ${tries} tries` : "");
}

export const receivingRules: DccnetRule[] = [
  {
    id: "dccnet.node.full-duplex",
    level: "must",
    says: "Frames are still received while the DUT's own waits for its ACK.",
    source: cite("tcp"),
    async run(bench) {
      requireReceiver(bench);
      const [probe, first] = await startSender(bench);
      check(!probe.hasEnded, {
        expected: "the DUT to send while it receives",
        observed: `${first.label} only after our END`,
        doubtful: true,
      });
      await deliverPending(probe);
      for (let index = 0; index < 3; index++)
        await probe.deliver(probe.frame(), `while the DUT's ${first.label} waits for ours`, 3);
      // What came meanwhile must be stored too, once the DUT's own file is through.
      probe.acknowledges = () => !bench.dialect.leavesEarly;
      if (!bench.dialect.leavesEarly) await probe.acknowledge(first);
      await probe.idle(probe.period);
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.duplicate",
    level: "must",
    says: "A repeat of the last frame is acknowledged again and stored once.",
    source: cite("repeats"),
    async run(bench) {
      const probe = await startReceiver(bench);
      for (let round = 0; round < 2; round++) {
        const packet = await setUp(() => deliverAndSettle(probe));
        const repeat = () => probe.transmit({ ...packet, fault: "duplicate" });
        await expectAck(probe, packet, "sent again", repeat, 2);
      }
      await probe.deliver(probe.frame(), "after a duplicate");
      await finish(probe, { onceEach: true });
    },
  },
  {
    id: "dccnet.node.same-id",
    level: "must",
    says: "Other data under the last frame's ID is not stored.",
    source: cite("receiving"),
    needs: ["duplicate"],
    async run(bench) {
      if (bench.dialect.storesWrongly)
        throw new NotReady("Not decidable: the DUT's output is wrong in any case.");
      const probe = await startReceiver(bench);
      await probe.transmit(underLastId(probe));
      await probe.idle(probe.period / 2);
      await probe.deliver(probe.frame(), "after other data under the last ID");
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.same-id-ack",
    level: "should",
    says: "Other data under the last frame's ID is not acknowledged.",
    source: cite("repeats"),
    needs: ["same-id", "duplicate"],
    async run(bench) {
      const probe = await startReceiver(bench);
      await expectIgnored(probe, underLastId(probe), "other data under the last ID");
      await setUp(() => probe.deliver());
    },
  },
  {
    id: "dccnet.node.bad-flags",
    level: "should",
    says: "A frame with wrong reserved bits, or with an ID above 1, is dropped.",
    source: unwritten("such frames are not valid, but no text says what a receiver does with them"),
    async run(bench) {
      const probe = await startReceiver(bench);
      const flags = probe.frame().flags ^ RESERVED_FLAG;
      await expectIgnored(probe, decoy(probe, { flags }, "a reserved bit"), "a frame with a reserved bit");
      await probe.deliver(probe.frame(), "after a frame with a reserved bit");
      const outsider = decoy(probe, { id: probe.nextId + 2 }, "an ID above 1");
      await expectIgnored(probe, outsider, `a frame with ID ${outsider.id}`);
      await probe.deliver(probe.frame(), "after an ID above 1");
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.fragmented",
    level: "must",
    says: "A frame that arrives byte by byte is taken.",
    source: cite("tcp"),
    async run(bench) {
      const probe = await startReceiver(bench);
      for (let round = 0; round < 2; round++) {
        const packet = probe.frame(probe.line(evenSize(probe.format, 6)));
        const trickle = () => probe.wire.sendInPieces(packet, 1, PIECE_GAP_MS);
        await expectAck(probe, packet, "sent byte by byte", trickle, 2);
        probe.onConfirmed(packet);
        probe.countCopies(2);
        await probe.idle(probe.period / 5);
      }
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.coalesced",
    level: "must",
    says: "Two frames that arrive in one write are both taken.",
    source: cite("tcp"),
    needs: ["full-duplex"],
    async run(bench) {
      requireReceiver(bench);
      // The one pair that a correct peer can send at once: an ACK, and its own next frame.
      const [probe, theirs] = bench.dialect.sendsNothing
        ? [await startReceiver(bench)]
        : await startSender(bench);
      await deliverPending(probe);
      const packet = probe.frame();
      const answer = probe.ackFor(theirs ?? { ...packet, id: 1 });
      probe.acknowledges = (frame) => frame.id !== theirs?.id && !probe.hasWholeFile;
      const send = () => probe.transmit(answer, packet);
      await expectAck(probe, packet, "sent in one write with an ACK", send);
      probe.onConfirmed(packet);
      if (!theirs || probe.hasWholeFile) return;
      check((await awaitFrame(probe, 1)) !== undefined, {
        expected: `the next frame after ${answer.label}, sent in one write with data`,
        observed: "none",
        doubtful: true,
      });
    },
  },
];
