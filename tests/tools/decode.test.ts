import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { chunks, concat, fromHex, toHex } from "../../core/bytes.ts";
import { settingsOf } from "../../core/suite.ts";
import { UsageError } from "../../core/usage.ts";
import { PcapngWriter } from "../../reports/pcapng.ts";
import { loadSuite } from "../../runner/load-suite.ts";
import { decode } from "../../tools/decode/decode.ts";
import { HexReader } from "../../tools/decode/hex.ts";
import { PcapngReader } from "../../tools/decode/pcapng.ts";
import { onlookerCodec } from "../../tools/line/onlooker.ts";

async function entriesOf(name, input, { size = 1 << 16, form, into = [] } = {}) {
  const suite = await loadSuite(name);
  const codec = onlookerCodec(suite.roles, settingsOf(suite));
  const source = (async function* () {
    yield* chunks(Buffer.from(input), size);
  })();
  for await (const batch of decode(source, { name: "input", codec, form })) into.push(...batch);
  return into;
}

const labels = async (...given) => (await entriesOf(...given)).map(({ frame }) => frame.label);

function hexOf(text, size = text.length) {
  const reader = new HexReader("input");
  const parts = chunks(Buffer.from(text), size).flatMap((part) => [...reader.push(part.toString())]);
  return toHex(concat(...parts, ...reader.end()));
}

const PASTED = "7E 03 03 00 7E\r\n7E 03 07 04 7E\r\n";

test.each([
  ["raw", fromHex(PASTED)],
  ["spaces and CRLF", PASTED],
  ["CR alone", PASTED.replaceAll("\n", "")],
  ["no spaces", "7e0303007e7e0307047e"],
  ["0x and commas", "0x7E, 0x3, 0X03, 0x00, 0x7e,\n0x7e,0x03,0x07,0x04,0x7e,"],
  ["0x run together", "0x7e0x030x030x000x7e 0x7e0307047e"],
  ["colons and dashes", "7e:03:03:00:7e\n7E-03-07-04-7E"],
  ["a string literal", "b'\\x7e\\x03\\x03\\x00\\x7e'\n\"\\x7e\\x03\\x07\\x04\\x7e\""],
  ["a log with comments", "# ligação\nTX: 7E 03 03 00 7E // SET\nRX: [7Eh 03h 07h 04h 7Eh]"],
  [
    "xxd -i",
    "unsigned char f[] = {\n  0x7e, 0x03, 0x03, 0x00, 0x7e, 0x7e, 0x03, 0x07, 0x04, 0x7e\n};\nunsigned int f_len = 10;\n",
  ],
  ["xxd", "00000000: 7e03 0300 7e7e 0307 047e                 ~...~~...~\n"],
  ["hexdump -C", "00000000  7e 03 03 00 7e 7e 03 07  04 7e                    |~...~~...~|\n0000000a\n"],
  ["od -Ax -tx1z", "000000 7e 03 03 00 7e 7e 03 07 04 7e                    >~...~~...~<\n00000a\n"],
  ["Wireshark", "0000   7e 03 03 00 7e 7e 03 07 04 7e                     ~...~~...~\n"],
  ["a BOM", `\ufeff${PASTED}`],
  ["UTF-16LE", Buffer.from(`\ufeff${PASTED}`, "utf16le")],
  ["UTF-16LE with no BOM", Buffer.from(PASTED, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${PASTED}`, "utf16le").swap16()],
  ["no-break spaces", PASTED.replaceAll(" ", "\u00a0")],
])("SET and UA are read from %s", async (_, input) => {
  expect(await labels("feup", input)).toEqual(["SET", "UA"]);
  expect(await labels("feup", input, { size: 1 })).toEqual(["SET", "UA"]);
});

describe("hex", () => {
  const line = toHex(Buffer.from("ab cd ef 12 34 5"));

  test.each([
    `00000000: 6162 2063 6420 6566 2031 3220 3334 2035  ab cd ef 12 34 5\n*\n00000030: 6162                                     ab\n`,
    `00000000  61 62 20 63 64 20 65 66  20 31 32 20 33 34 20 35  |ab cd ef 12 34 5|\n*\n00000030  61 62                                             |ab|\n00000032\n`,
    `0000000 61 62 20 63 64 20 65 66 20 31 32 20 33 34 20 35\n*\n0000060 61 62\n0000062\n`,
  ])("a dump's text column is no data, and its * stands for repeats: %#", (dump) => {
    expect(hexOf(dump)).toBe(`${line.repeat(3)}6162`);
  });

  test.each(["a1", "a1 ", "0xa1, ", "\\xa1"])("a line of %j with no end is read in parts", (unit) => {
    expect(hexOf(unit.repeat(40_000), 9999)).toBe("a1".repeat(40_000));
  });

  test.each([
    ["7e 03\n7e 0g", 'input:2: "0g" is not hex'],
    ["7e0", "odd number of digits"],
    ["0000000 037e 0003 007e\n0000005", "swap the bytes"],
    ["00000000: 7e03 0300\nfoo", "is no line of this dump"],
    ["00000000: 7e03 0300\n*\n", "number of repeats is not known"],
    ["00000000: 7e03 0300\n*\nffffffffff0: 00", "does not fit"],
  ])("%j is refused", async (text, cause) => {
    await expect(labels("feup", text)).rejects.toThrow(cause);
  });

  test("the frames before a typing error are still given", async () => {
    const into = [];
    await expect(entriesOf("feup", `${PASTED}oops`, { into })).rejects.toThrow("input:3");
    expect(into).toHaveLength(2);
  });
});

test("a protocol that is hex on the wire is read as sent, as a dump of that, and as its spaced digits", async () => {
  const wire = "dcc023c2dcc023c20004faef000001020304";
  const spaced = wire.toUpperCase().replace(/../g, "$& ");
  for (const input of [
    wire,
    `${wire}\r\n`,
    toHex(Buffer.from(wire)),
    spaced,
    Buffer.from(`\ufeff${wire}`, "utf16le"),
  ])
    expect(await labels("dccnet", input)).toEqual(["data 0 (4 bytes)"]);
});

test("both sides of an exchange are told apart in one stream", async () => {
  const block = (check) => `01 01 fe ${"00 ".repeat(128)} ${check}`;
  const entries = await entriesOf("xmodem", `43 ${block("01 00")} 15 ${block("00 00")} 06 04 06`);
  expect(entries.map(({ offset, frame }) => [offset, frame.label, frame.problem])).toEqual([
    [0, "C", undefined],
    [1, "block 1", "its CRC should be 00 00"],
    [134, "NAK", undefined],
    [135, "block 1", undefined],
    [268, "ACK", undefined],
    [269, "EOT", undefined],
    [270, "ACK", undefined],
  ]);
  expect(await labels("xmodem", "CC")).toEqual(["C", "C"]);
  expect(await labels("xmodem", "CC", { form: "hex" })).toEqual(["1 stray byte"]);
});

describe("pcapng", () => {
  const parts = [];
  const writer = new PcapngWriter((bytes) => parts.push(bytes));
  writer.packet({ time: 1000, direction: "out", bytes: fromHex("7e0303") });
  writer.packet({
    time: 1001.5,
    direction: "in",
    bytes: fromHex("7e0307047e"),
    comments: ["UA", "fault: duplicate"],
  });
  writer.packet({ time: 1002, bytes: fromHex(""), comments: ["the program exited"] });
  writer.packet({ time: 1003, direction: "out", bytes: fromHex("007e") });
  const capture = concat(...parts);

  test("each direction is a stream of its own, with times and comments", async () => {
    const entries = await entriesOf("feup", capture, { size: 7 });
    expect(
      entries.map(({ time, direction, frame, comments }) => [time, direction, frame?.label, comments]),
    ).toEqual([
      [1001.5, "in", "UA", ["UA", "fault: duplicate"]],
      [1002, undefined, undefined, ["the program exited"]],
      [1003, "out", "SET", []],
    ]);
  });

  test("a big-endian file with times in milliseconds is read too", async () => {
    const section = "0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffff ffffffff 0000001c";
    const link = "00000001 00000020 00930000 00000000 00090001 03000000 00000000 00000020";
    const packet =
      "00000006 00000028 00000000 00000000 00000007 00000005 00000005 7e030300 7e000000 00000028";
    const [{ time, frame }] = await entriesOf("feup", fromHex(section + link + packet));
    expect([time, frame.label]).toEqual([7, "SET"]);
  });

  test("a file that is cut short says so, after its whole packets", async () => {
    const into = [];
    await expect(entriesOf("feup", capture.subarray(0, -6), { into })).rejects.toThrow("middle of a block");
    expect(into).toHaveLength(2);
  });

  test("no damage to a file ends in anything but a usage error", () => {
    const damage = fc.tuple(fc.nat(capture.length - 1), fc.nat(255));
    const survives = fc.property(fc.array(damage, { minLength: 1, maxLength: 3 }), (changes) => {
      const bytes = Uint8Array.from(capture);
      for (const [at, value] of changes) bytes[at] = value;
      const reader = new PcapngReader("input");
      try {
        expect([...reader.push(bytes)].length).toBeLessThanOrEqual(4);
        reader.end();
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
    });
    fc.assert(survives, { seed: 1, numRuns: 300 });
  });
});
