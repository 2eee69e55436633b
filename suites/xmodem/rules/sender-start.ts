import { ascii } from "../../../core/bytes.ts";
import { faulty, garbage } from "../../../core/faults.ts";
import { junk } from "../../../core/frame.ts";
import { seconds } from "../../../core/text.ts";
import { check, setUp, succeeds } from "../../../core/verdict.ts";
import { type Block, CHECKS, checkAskedBy, describeCheck, is, isPacket, type Request } from "../codec.ts";
import { isHarmless } from "../payload.ts";
import { connect, usualSize } from "../receiving.ts";
import type { XmodemRule } from "../settings.ts";
import { addendum, christensen, pic } from "../sources.ts";
import type { XmodemBench } from "../variant.ts";

const BANNER = ascii("\r\nboot loader 1.0, ready to receive a file...\r\n");
const isFileData = is("block", "EOT");

/** Asks with `request` alone; every block must then carry the check that it asks for. */
async function expectMode(bench: XmodemBench, request: Request, maySayNothing: boolean): Promise<void> {
  const asked = CHECKS[checkAskedBy(request)];
  // Bytes with the top bit set catch a check that is computed on signed values.
  const mixed = garbage(bench.random, 3 * usualSize(bench) - 5, isHarmless).bytes;
  const receiver = await connect(bench, { file: bench.dut.takesFiles ? mixed : undefined, blocks: 1 });
  receiver.requests = [request];
  receiver.triesAllChecks = true;
  const first = receiver.upTo(1);
  if (maySayNothing && !(await succeeds(first)) && !receiver.answered && !receiver.wire.closed) {
    return bench.note(`The DUT does not answer ${request}, which is legal.`);
  }
  let block: Block | undefined = await first;
  while (block) {
    check(block.check === asked && block.checkHolds, {
      expected: `a correct ${asked.name} in answer to ${request}`,
      observed: describeCheck(block),
      frame: block,
    });
    await receiver.accept(block);
    block = await setUp(() => receiver.nextBlock());
  }
  await receiver.acknowledgeEnd();
}

export const startRules: XmodemRule[] = [
  {
    id: "xmodem.sender.waits",
    level: "must",
    says: "No block is sent before the receiver asks.",
    source: christensen("4C"),
    async run(bench) {
      const { wire } = await connect(bench, { blocks: 1 });
      await wire.expectNone("nothing before a request", 4000, isFileData);
    },
  },
  {
    id: "xmodem.sender.patience",
    level: "should",
    says: "A request that comes after 30 s still starts the transfer.",
    source: christensen("4C"),
    slow: true,
    needs: ["waits"],
    async run(bench) {
      const receiver = await connect(bench, { blocks: 1 });
      const ms = bench.settings.syncTimeout / 2;
      await receiver.wire.expectNone(`the DUT to wait ${seconds(ms)} for a request`, ms, isPacket);
      await receiver.finish();
    },
  },
  {
    id: "xmodem.sender.crc-mode",
    level: "must",
    says: "C is answered with correct CRC blocks or, where the profile has checksums too, not at all.",
    source: addendum("10A"),
    needs: ["transparency", "waits"],
    run: (bench) => expectMode(bench, "C", !bench.settings.hasOneMode),
  },
  {
    id: "xmodem.sender.checksum-mode",
    level: "should",
    says: "NAK is answered with correct checksum blocks.",
    source: addendum("10A"),
    needs: ["transparency", "waits"],
    run: (bench) => expectMode(bench, "NAK", false),
  },
  {
    id: "xmodem.sender.start-noise",
    level: "should",
    says: "A boot banner before the request is ignored.",
    source: pic("Teoría de Operación"),
    needs: ["waits"],
    async run(bench) {
      const receiver = await connect(bench, { blocks: 1 });
      await receiver.wire.send(faulty(junk(BANNER), "a boot banner"));
      await receiver.wire.expectNone("no reaction to a banner", 1500, isPacket);
      await receiver.finish();
    },
  },
];
