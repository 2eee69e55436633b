import { expect, test } from "vitest";
import { ascii, fromHex, toHex } from "../../../core/bytes.ts";
import { decodeAll } from "../../../core/frame.ts";
import { roleOf, settingsOf } from "../../../core/suite.ts";
import { CHECKS, encodeBlock, SOH } from "../../../suites/xmodem/codec.ts";
import { encodeHeader, headerOf, lengthIn, readHeader } from "../../../suites/ymodem/codec.ts";
import { ymodem } from "../../../suites/ymodem/index.ts";
import { fuzzCodec, readVectors } from "../../support/codec.ts";

const { frames } = readVectors("ymodem");
const codec = () => roleOf(ymodem, "sender").codec(settingsOf(ymodem));

test.each(frames)("$name is decoded", ({ check, file, fields, hex }) => {
  const [block, ...rest] = decodeAll(codec(), fromHex(hex));
  expect(block).toMatchObject({
    number: 0,
    check: CHECKS[check],
    problem: undefined,
    fields: { name: file },
  });
  expect(readHeader(block.data)).toMatchObject({ name: file, fields });
  expect(rest).toEqual([]);
});

test("the file of Forsberg's figure 6 gets that figure's block 0", () => {
  const header = headerOf({
    name: "bbcsched.txt",
    bytes: new Uint8Array(6347),
    modified: 0o3314742513 * 1000,
  });
  expect(toHex(encodeBlock(SOH, 0, encodeHeader(header), CHECKS.crc).bytes)).toBe(frames[0].hex);
});

test("block 0 grows to 1K when it must, and no further", () => {
  const sizeFor = (length) => encodeHeader({ name: "n".repeat(length), fields: ["1"] }).length;
  expect([125, 126, 1021].map(sizeFor)).toEqual([128, 1024, 1024]);
  expect(() => sizeFor(1022)).toThrow(/does not fit/);
});

test.each([
  ["a\x0012 ", 12],
  ["a\x0012\x0034", 12],
  ["a\x00\x0012", undefined],
  ["a\x00-1", undefined],
  ["a\x000x10", undefined],
  ["no end", undefined],
])("the length in %j is %s", (text, length) => {
  expect(lengthIn(readHeader(ascii(text)))).toBe(length);
});

fuzzCodec("the sender's codec", codec, [...frames.map(({ hex }) => fromHex(hex)), Uint8Array.of(0x04)]);
