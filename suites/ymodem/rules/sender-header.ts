import { equal, showBytes } from "../../../core/bytes.ts";
import { quoted } from "../../../core/text.ts";
import { check, skip } from "../../../core/verdict.ts";
import { SHORT_SIZE } from "../../xmodem/codec.ts";
import { lengthIn } from "../codec.ts";
import { offered } from "../receiving.ts";
import type { BatchBench, BatchRule } from "../settings.ts";
import { forsberg } from "../sources.ts";
import { MODIFIED } from "../tolerant-sender.ts";

const OCTAL_FIELDS = ["date", "mode", "serial number"];

async function expectName(bench: BatchBench, name: string): Promise<void> {
  const { block, header } = await offered(bench, { name, file: bench.random.plain(100) });
  check(header.name === name, {
    expected: `the name ${quoted(name)}`,
    observed:
      quoted(header.name) +
      (name.startsWith(header.name) ? `, cut after ${header.name.length} characters` : ""),
    frame: block,
  });
}

export const headerRules: BatchRule[] = [
  {
    id: "ymodem.sender.file-name",
    level: "must",
    says: "Block 0 holds the file's name, with no folder and no drive.",
    source: forsberg("2"),
    async run(bench) {
      if (bench.dut.takesFiles) return expectName(bench, "notes_1.txt");
      const { block, header } = await offered(bench);
      const expected = "a name with no drive and no backslash";
      check(/^(?![a-z]:)[^\\]+$/i.test(header.name), {
        expected,
        observed: quoted(header.name),
        frame: block,
      });
    },
  },
  {
    id: "ymodem.sender.long-name",
    level: "should",
    says: "A name that does not fit 128 bytes is sent whole, in a 1K block.",
    source: forsberg("5, note 4"),
    needs: ["file-name"],
    run: (bench) => expectName(bench, `${"long_name_".repeat(14)}.txt`),
  },
  {
    id: "ymodem.sender.file-length",
    level: "must",
    says: "A length in block 0 is the file's, in decimal and without the padding.",
    source: forsberg("5"),
    async run(bench) {
      const { receiver, block, header } = await offered(bench, { blocks: 1 });
      const [field] = header.fields;
      if (field === undefined) skip("The DUT sends no length, which is optional.");
      const length = lengthIn(header) ?? Number.NaN;
      const { file } = receiver;
      const { size = 0 } = bench.dialect.ownFile ?? {};
      const least = Math.max(0, size - (bench.dialect.blockSize ?? 0));
      check(file ? length === file.length : length >= least && length <= size, {
        expected: `the length ${file?.length ?? `of ${least} to ${size} bytes`}`,
        observed: quoted(field),
        frame: block,
      });
    },
  },
  {
    id: "ymodem.sender.optional-fields",
    level: "must",
    says: "Date, mode and serial number, where sent, are octal and one space apart; the date is the file's, or 0.",
    source: forsberg("5"),
    async run(bench) {
      const { block: frame, header } = await offered(bench, { blocks: 1, modified: MODIFIED });
      const fields = header.fields.slice(1, 1 + OCTAL_FIELDS.length);
      if (fields.length === 0) skip("The DUT sends none of them.");
      for (const [index, field] of fields.entries())
        check(/^[0-7]+$/.test(field), {
          expected: `an octal ${OCTAL_FIELDS[index]}`,
          observed: quoted(field),
          frame,
        });
      // A file that was copied to a device has that device's date.
      if (!bench.dut.takesFiles || !bench.dut.fresh) return;
      const [date = ""] = fields;
      const expected = `the date ${(MODIFIED / 1000).toString(8)}, or 0`;
      check([0, MODIFIED / 1000].includes(Number.parseInt(date, 8)), { expected, observed: date, frame });
    },
  },
  {
    id: "ymodem.sender.header-format",
    level: "must",
    says: "Block 0 is an intact block whose unused bytes are null; the last two may count CP/M records.",
    source: forsberg("5 and 5.1"),
    needs: ["crc-mode", "block-format"],
    async run(bench) {
      const { block: frame, header } = await offered(bench);
      check(!frame.problem, { expected: "an intact block 0", observed: `that ${frame.problem}`, frame });
      const size = frame.data.length;
      check(size % SHORT_SIZE === 0, { expected: "a full block 0", observed: `${size} data bytes`, frame });
      const records = Math.ceil((lengthIn(header) ?? 0) / SHORT_SIZE);
      const hasCount =
        !header.fields[0] || equal(frame.data.subarray(-2), Uint8Array.of(records >> 8, records));
      const unused = header.unused.subarray(0, hasCount ? -2 : undefined);
      const observed = showBytes(unused.subarray(unused.findIndex(Boolean)));
      check(!unused.some(Boolean), { expected: "nulls after the last field", observed, frame });
    },
  },
  {
    id: "ymodem.sender.header-resend",
    level: "must",
    says: "NAK brings block 0 again.",
    source: forsberg("5"),
    needs: ["nak-resend"],
    async run(bench) {
      const { receiver, block } = await offered(bench);
      await receiver.expectResends(block, 2);
      await receiver.acceptHeader(block);
      await receiver.finish();
    },
  },
];
