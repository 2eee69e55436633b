import { faulty, remove, repeated } from "../../../core/faults.ts";
import { unwritten } from "../../../core/suite.ts";
import { check, setUp, succeeds } from "../../../core/verdict.ts";
import { CAN, control, EOT, ETB, is } from "../codec.ts";
import { expectLastAck, expectReceiverStopped, LOST_LAST_BYTES, REACTION_MS } from "../endings.ts";
import { begin } from "../sending.ts";
import type { XmodemRule } from "../settings.ts";
import { amulet, avr350, christensen, pic, tiger } from "../sources.ts";
import { leadOf, type TolerantSender } from "../tolerant-sender.ts";
import type { XmodemBench } from "../variant.ts";

/** Starts a transfer and takes it through the acknowledged EOT. */
async function ended(bench: XmodemBench): Promise<TolerantSender> {
  const sender = await begin(bench, { blocks: 2, delivered: 2 });
  await setUp(() =>
    sender.deliver(EOT).catch((error) => (sender.wire.lostLastBytes ? undefined : Promise.reject(error))),
  );
  return sender;
}

export const endRules: XmodemRule[] = [
  {
    id: "xmodem.receiver.eot",
    level: "must",
    says: "EOT is acknowledged; refusing the first one is legal.",
    source: christensen("4C"),
    async run(bench) {
      await expectLastAck(bench, await begin(bench, { blocks: 2, delivered: 2 }));
    },
  },
  {
    id: "xmodem.receiver.eot-repeat",
    level: "must",
    says: "A repeated EOT is acknowledged again.",
    source: avr350("6"),
    profiles: ["avr350", "sunplus"],
    needs: ["eot"],
    async run(bench) {
      const sender = await ended(bench);
      await sender.deliver(repeated(EOT));
    },
  },
  {
    id: "xmodem.receiver.etb",
    level: "must",
    says: "An ETB after the EOT is acknowledged.",
    source: amulet("Receiver Considerations"),
    profiles: ["amulet"],
    needs: ["eot"],
    async run(bench) {
      const sender = await ended(bench);
      check(!sender.wire.closed, {
        expected: "the DUT to wait for ETB",
        observed: `that ${sender.wire.closed}`,
      });
      await expectLastAck(bench, sender, ETB);
    },
  },
  {
    id: "xmodem.receiver.false-eot",
    level: "should",
    says: "The file does not end when block 4 loses its SOH, so that it starts with 04.",
    source: pic("Recuperación de Errores y Temporización Xmodem"),
    async run(bench) {
      const sender = await begin(bench, { blocks: 5, delivered: 3 });
      const answer = await sender.answerTo(remove(sender.block(4), leadOf(sender.block(4))));
      const cause = "The DUT takes any 04 between blocks for EOT, without a look at what follows.";
      check(answer?.kind !== "ACK", {
        expected: "NAK for block 4 without its SOH",
        observed: "ACK",
        frame: answer,
        cause,
      });
      await sender.wire.pause(200);
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.empty-file",
    level: "should",
    says: "An EOT that comes before any block is acknowledged.",
    source: unwritten("a file may be empty"),
    needs: ["eot"],
    async run(bench) {
      await expectLastAck(bench, await begin(bench, { blocks: 0 }));
    },
  },
  {
    id: "xmodem.receiver.cancel",
    level: "should",
    says: "The profile's run of CANs stops the receiver.",
    source: christensen("4A"),
    run(bench) {
      const { cancelRun } = bench.settings;
      return expectReceiverStopped(bench, faulty(control("CAN", cancelRun), "cancel"), `${cancelRun} CANs`);
    },
  },
  {
    id: "xmodem.receiver.lone-can",
    level: "should",
    says: "A single CAN, which noise can make, does not stop the receiver.",
    source: christensen("4A"),
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      await sender.send(faulty(CAN, "a lone CAN"));
      await sender.wire.pause(REACTION_MS);
      await sender.finish();
    },
  },
  {
    id: "xmodem.receiver.can-restart",
    level: "must",
    says: "CAN sends the receiver back to asking with C.",
    source: amulet("Definitions"),
    profiles: ["amulet"],
    async run(bench) {
      const sender = await begin(bench, { blocks: 2, delivered: 1 });
      await sender.send(faulty(CAN, "cancel"));
      await sender.wire.expect("C after CAN", 2 * bench.settings.crcPeriod, is("C"));
    },
  },
  {
    id: "xmodem.receiver.stream",
    level: "must",
    says: "After G, blocks that come back to back are stored with no answer to any of them.",
    source: tiger("XModem-1KG"),
    profiles: ["1k-g"],
    needs: ["start"],
    async run(bench) {
      const sender = await begin(bench, { blocks: 8 });
      await sender.wire.sendTogether(...sender.pieces.map((_, index) => sender.block(index + 1)));
      await sender.wire.expectNone("no answer to streamed blocks", 500, is("ACK", "NAK", "CAN"));
      await sender.endFile();
      await sender.expectStored();
    },
  },
  {
    id: "xmodem.receiver.stream-error",
    level: "must",
    says: "A damaged block in a stream cancels the transfer.",
    source: tiger("XModem-1KG"),
    profiles: ["1k-g"],
    needs: ["start"],
    async run(bench) {
      const sender = await begin(bench, { blocks: 3, delivered: 2 });
      await sender.send(sender.damaged(3));
      const cancelled = sender.wire.expect(
        "CAN for the damaged block",
        bench.settings.replyTimeout,
        is("CAN"),
      );
      if (!(await succeeds(cancelled)) && sender.wire.lostLastBytes) bench.note(LOST_LAST_BYTES);
      else await cancelled;
    },
  },
];
