import { repeated } from "../../../core/faults.ts";
import { check, setUp, skip } from "../../../core/verdict.ts";
import { EOT, is, LONG_SIZE, SHORT_SIZE } from "../../xmodem/codec.ts";
import { expectLastAck } from "../../xmodem/endings.ts";
import { CLOSING } from "../codec.ts";
import { asked, delivered } from "../sending.ts";
import type { BatchBench, BatchRule } from "../settings.ts";
import { forsberg } from "../sources.ts";

async function expectClosing(bench: BatchBench, size: number): Promise<void> {
  const sender = await delivered(bench);
  await setUp(() => sender.endOnlyFile());
  await expectLastAck(bench, sender, sender.headerBlock(CLOSING, size));
}

export const batchRules: BatchRule[] = [
  {
    id: "ymodem.receiver.eot-repeat",
    level: "should",
    says: "An EOT that is repeated, because its ACK was lost, is acknowledged again.",
    source: forsberg("7.3.3"),
    needs: ["eot", "next-request"],
    async run(bench) {
      const sender = await delivered(bench);
      await setUp(() => sender.endOnlyFile());
      await sender.deliver(repeated(EOT));
    },
  },
  {
    id: "ymodem.receiver.next-request",
    level: "must",
    says: "After a file the receiver asks for the next block 0.",
    source: forsberg("5"),
    needs: ["eot"],
    async run(bench) {
      const sender = await delivered(bench);
      await setUp(() => sender.deliver(EOT));
      await sender.expectRequest("a request after the file");
    },
  },
  {
    id: "ymodem.receiver.batch",
    level: "must",
    says: "Each file of a batch is taken and stored.",
    source: forsberg("5"),
    needs: ["eot", "next-request", "second-transfer"],
    async run(bench) {
      const sender = await delivered(bench);
      const earlier: Uint8Array[] = [];
      for (const blocks of [3, 1]) {
        earlier.push(sender.file);
        await sender.endOnlyFile();
        sender.load(bench.random.plain(blocks * SHORT_SIZE));
        await sender.send(sender.headerBlock());
        const expected = `an answer to block 0 of file ${earlier.length + 1}`;
        const wanted = sender.streams ? is("G", "CAN") : is("ACK", "NAK", "CAN");
        const answer = await sender.wire.expect(expected, bench.settings.replyTimeout, wanted);
        if (answer.kind === "CAN") skip("The DUT cancels a further file, as one may that cannot open it.");
        check(answer.kind !== "NAK", { expected: "ACK for block 0", observed: answer.label, frame: answer });
        // A bootloader that takes one file is at its prompt by now, where data must not be typed.
        if (!sender.streams && bench.dialect.asksForData)
          await sender.expectRequest(`a request for the data of file ${earlier.length + 1}`);
        await sender.deliverUpTo(blocks);
      }
      await sender.endFile();
      await sender.expectBatchStored([...earlier, sender.file]);
    },
  },
  {
    id: "ymodem.receiver.batch-end",
    level: "must",
    says: "The block 0 with no name that closes a batch is acknowledged.",
    source: forsberg("2"),
    needs: ["eot", "next-request"],
    run: (bench) => expectClosing(bench, SHORT_SIZE),
  },
  {
    id: "ymodem.receiver.batch-end-1k",
    level: "must",
    says: "The closing block is acknowledged as a 1K block too.",
    source: forsberg("2"),
    needs: ["eot", "next-request", "batch-end", "header-1k", "long-blocks"],
    run: (bench) => expectClosing(bench, LONG_SIZE),
  },
  {
    id: "ymodem.receiver.empty-batch",
    level: "must",
    says: "A batch of no files is acknowledged.",
    source: forsberg("5"),
    profiles: ["standard"],
    needs: ["batch-end"],
    async run(bench) {
      const sender = await asked(bench);
      sender.load(new Uint8Array(0));
      await expectLastAck(bench, sender, sender.headerBlock(CLOSING));
    },
  },
];
