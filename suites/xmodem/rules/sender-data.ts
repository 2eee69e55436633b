import { concat, hexByte, showBytes } from "../../../core/bytes.ts";
import { crc32 } from "../../../core/crc.ts";
import { unwritten } from "../../../core/suite.ts";
import { check, fail, setUp, succeeds } from "../../../core/verdict.ts";
import { type Block, CHECKS, type CheckName, complementHolds, LONG_SIZE, SUB } from "../codec.ts";
import { plainBlocks, transparencyFile } from "../payload.ts";
import { blockSizes } from "../receiver.ts";
import { connect, received, usualSize } from "../receiving.ts";
import type { XmodemRule } from "../settings.ts";
import { christensen, tiger } from "../sources.ts";

const CHECK_NAMES = Object.keys(CHECKS) as CheckName[];

export const cleanTransfer: XmodemRule = {
  id: "xmodem.sender.clean-transfer",
  level: "must",
  says: "The file is sent whole to a receiver that makes no faults.",
  source: christensen("5"),
  async run(bench) {
    const { dialect, settings, random, dut } = bench;
    // Long enough for a sender of 1K blocks to use one.
    const size = Math.min(LONG_SIZE + settings.blockSize, settings.maxSize ?? Number.POSITIVE_INFINITY) - 5;
    const receiver = await connect(bench, {
      file: dut.takesFiles ? random.plain(Math.max(size, 1)) : undefined,
    });
    if (!dialect.request) receiver.requests = [...new Set([...settings.requests, "C", "NAK"] as const)];
    const transfer = receiver.upToEnd();
    dialect.ends = await succeeds(transfer);
    if (!dialect.ends && !(receiver.hasAll && receiver.file)) await transfer;
    await receiver.acknowledgeEnd();
    receiver.checkData();

    const { blocks, data } = receiver;
    dialect.request = receiver.answered;
    dialect.streams = receiver.streams;
    dialect.check = CHECK_NAMES.find(
      (name) => CHECKS[name] === (blocks.find((block) => block.checkHolds) ?? blocks[0])?.check,
    );
    dialect.blockSize = blocks.reduce((most, block) => Math.max(most, block.data.length), settings.blockSize);
    if (!dut.takesFiles) dialect.ownFile = { blocks: blocks.length, size: data.length, crc32: crc32(data) };
  },
};

function checkNumber(block: Block, number: number): void {
  const expected = `block number ${hexByte(number % 256)}`;
  check(block.number === number % 256, { expected, observed: hexByte(block.number), frame: block });
}

export const dataRules: XmodemRule[] = [
  {
    id: "xmodem.sender.block-format",
    level: "must",
    says: "Blocks are full, numbered from 1, and carry the number's complement.",
    source: christensen("3"),
    async run(bench) {
      const { blocks } = await received(bench, { blocks: Math.min(3, bench.dialect.ownFile?.blocks ?? 3) });
      for (const [index, block] of blocks.slice(0, 255).entries()) {
        const size = blockSizes(bench.settings).get(block.header);
        const cause = "It opens 1K blocks with another byte than long-header.";
        check(size !== undefined, {
          expected: "SOH or STX",
          observed: hexByte(block.header),
          frame: block,
          cause,
        });
        const mayBeShort = bench.settings.endsShort && block === blocks.at(-1);
        check(block.data.length === size || mayBeShort, {
          expected: `${size} data bytes`,
          observed: `${block.data.length}`,
          frame: block,
        });
        checkNumber(block, index + 1);
        const expected = `the complement ${hexByte(0xff - block.number)}`;
        check(complementHolds(block), { expected, observed: hexByte(block.complement), frame: block });
      }
    },
  },
  {
    id: "xmodem.sender.transparency",
    level: "must",
    says: "All 256 byte values are sent as they are, also control bytes at a block's edges.",
    source: christensen("2"),
    async run(bench) {
      const file = transparencyFile(bench.random, bench.settings.blockSize).subarray(0, -5);
      const receiver = await connect(bench, { file });
      await receiver.finish();
    },
  },
  {
    id: "xmodem.sender.wrap",
    level: "must",
    says: "A file of 300 blocks is sent, its numbers going FF, 00, 01.",
    source: christensen("3"),
    needs: ["block-format"],
    async run(bench) {
      const receiver = await connect(bench, { blocks: 300 });
      await receiver.finish();
      const first = receiver.blocks[0]?.number ?? 1;
      for (const [index, block] of receiver.blocks.entries()) {
        checkNumber(block, first + index);
        check(complementHolds(block), {
          expected: "a right complement",
          observed: `${block.problem}`,
          frame: block,
        });
      }
    },
  },
  {
    id: "xmodem.sender.padding",
    level: "should",
    says: "The last block is filled up with 1A.",
    source: christensen("2"),
    async run(bench) {
      const file = bench.random.plain(bench.settings.blockSize + 3);
      const { data, blocks } = await received(bench, { file });
      const fill = data.subarray(file.length);
      check(
        fill.every((byte) => byte === SUB),
        { expected: "1A after the file's end", observed: showBytes(fill), frame: blocks.at(-1) },
      );
    },
  },
  {
    id: "xmodem.sender.exact-multiple",
    level: "must",
    says: "A file that fills its last block ends properly; one more block of padding is legal.",
    source: christensen("2"),
    async run(bench) {
      const file = concat(...plainBlocks(bench.random, 2, usualSize(bench)));
      const receiver = await connect(bench, { file });
      await receiver.finish();
      const extra = receiver.data.subarray(file.length);
      // One 1A marks the end, whatever follows it; `padding` judges the rest.
      const isFill = extra[0] === SUB || extra.every((byte) => byte === extra[0]);
      check(isFill, {
        expected: "nothing but padding after the file",
        observed: showBytes(extra),
        frame: receiver.blocks.at(-1),
      });
    },
  },
  {
    id: "xmodem.sender.empty-file",
    level: "should",
    says: "An empty file is sent as EOT alone, or as one block of padding.",
    source: unwritten("a file may be empty"),
    needs: ["eot"],
    async run(bench) {
      const receiver = await connect(bench, { file: new Uint8Array(0) });
      await receiver.finish();
    },
  },
  {
    id: "xmodem.sender.stream",
    level: "must",
    says: "G is answered with CRC blocks that follow each other with no wait for an ACK.",
    source: tiger("XModem-1KG"),
    profiles: ["1k-g"],
    async run(bench) {
      Object.assign(bench.dialect, { request: "G", streams: true, check: undefined });
      const receiver = await connect(bench, { blocks: 3 });
      await receiver.upToEnd();
      await setUp(() => receiver.acknowledgeEnd());
      const wrong = receiver.blocks.find((block) => block.check !== CHECKS.crc || !block.checkHolds);
      if (wrong)
        fail({ expected: "a correct CRC", observed: wrong.problem ?? `a ${wrong.check.name}`, frame: wrong });
    },
  },
];
