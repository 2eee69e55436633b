import { difference, equal } from "../../../core/bytes.ts";
import { quoted } from "../../../core/text.ts";
import { check, fail, RESENDS, setUp, skip, succeeds } from "../../../core/verdict.ts";
import { is } from "../../xmodem/codec.ts";
import { launch } from "../../xmodem/receiving.ts";
import { REFUSAL } from "../../xmodem/tolerant-receiver.ts";
import { type Header, lengthIn, readHeader } from "../codec.ts";
import { offered } from "../receiving.ts";
import type { BatchBench, BatchRule } from "../settings.ts";
import { forsberg } from "../sources.ts";
import { TolerantBatchReceiver } from "../tolerant-receiver.ts";

const UNASKED_MS = 1000;
const MOST_OWN_FILES = 100;

/** Takes every file, and returns the closing block unanswered. */
async function closing(bench: BatchBench) {
  const { receiver, block: first } = await offered(bench);
  let block = first;
  for (let files = 0; readHeader(block.data).name; files++) {
    if (files > (bench.dut.takesFiles ? RESENDS : MOST_OWN_FILES))
      fail({ expected: "a block 0 with no name", observed: `${files} files, and still more`, frame: block });
    await receiver.acceptHeader(block);
    await setUp(() => receiver.upToEnd());
    await receiver.acknowledgeFile();
    block = await receiver.nextHeader();
  }
  return { receiver, block };
}

/** Takes the file that follows `header`: `bytes`, in blocks numbered from 1. */
async function expectFile(receiver: TolerantBatchReceiver, header: Header, bytes: Uint8Array): Promise<void> {
  await receiver.upToEnd();
  const [first] = receiver.blocks;
  check(first?.number === 1, { expected: "block 1", observed: first?.label ?? "EOT", frame: first });
  const data = receiver.data.subarray(0, lengthIn(header) ?? bytes.length);
  check(equal(data, bytes), { expected: `the data of ${header.name}`, observed: difference(bytes, data) });
  await receiver.acknowledgeFile();
}

export const batchRules: BatchRule[] = [
  {
    id: "ymodem.sender.waits-again",
    level: "must",
    says: "After block 0, and after a file, the sender waits to be asked.",
    source: forsberg("5"),
    needs: ["waits", "eot"],
    async run(bench) {
      const { receiver, block } = await offered(bench);
      await receiver.acceptHeader(block);
      await receiver.wire.expectNone(
        "nothing after block 0 before a request",
        UNASKED_MS,
        is("block", "EOT"),
      );
      await setUp(() => receiver.upToEnd());
      await receiver.acknowledgeFile();
      await receiver.wire.expectNone("nothing after the file before a request", UNASKED_MS, is("block"));
    },
  },
  {
    id: "ymodem.sender.batch",
    level: "must",
    says: "A sender that takes several files sends each once, after its own block 0 and numbered from 1.",
    source: forsberg("5"),
    needs: ["file-name", "file-length", "block-format", "eot", "batch-end"],
    async run(bench) {
      const [file, ...rest] = [300, 130, 70].map((size) => bench.random.plain(size));
      const others = rest.map((bytes, index) => ({ name: `part${index + 2}.bin`, bytes }));
      const left = new Map([["part1.bin", file], ...others.map(({ name, bytes }) => [name, bytes] as const)]);
      const receiver = new TolerantBatchReceiver(
        bench,
        await launch(bench, { name: "part1.bin", file, others }),
      );
      let next = receiver.nextHeader();
      if (!(await succeeds(next))) skip("The DUT does not start when it is given three files.");
      for (; ; next = receiver.nextHeader()) {
        const frame = await next;
        const header = readHeader(frame.data);
        await receiver.acceptHeader(frame);
        if (!header.name && left.size === 0) return;
        if (!header.name && left.size === others.length) skip("The DUT sends only one file.");
        const bytes = left.get(header.name);
        const expected = `block 0 of ${[...left.keys()].join(" or ") || "no name"}`;
        check(bytes !== undefined, { expected, observed: `the name ${quoted(header.name)}`, frame });
        left.delete(header.name);
        await expectFile(receiver, header, bytes);
      }
    },
  },
  {
    id: "ymodem.sender.batch-end",
    level: "must",
    says: "A block 0 with no name closes the batch.",
    source: forsberg("2"),
    needs: ["eot"],
    async run(bench) {
      const { receiver, block } = await closing(bench);
      await receiver.acceptHeader(block);
    },
  },
  {
    id: "ymodem.sender.batch-end-resend",
    level: "should",
    says: "NAK brings the closing block again.",
    source: forsberg("2"),
    needs: ["batch-end", "header-resend", "nak-resend", "eot"],
    async run(bench) {
      const { receiver, block } = await setUp(() => closing(bench));
      await receiver.expectResend(block, REFUSAL);
      await receiver.acceptHeader(block);
    },
  },
];
