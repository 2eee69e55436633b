import { expect, test } from "vitest";
import { ascii, concat, fromHex, toHex } from "../../../core/bytes.ts";
import { decodeAll } from "../../../core/frame.ts";
import { CHECKS, encodeBlock, replyCodec } from "../../../suites/xmodem/codec.ts";
import { STANDARD } from "../../../suites/xmodem/profiles.ts";
import { receiverCodec } from "../../../suites/xmodem/receiver.ts";
import { fuzzCodec, readVectors } from "../../support/codec.ts";

const { frames } = readVectors("xmodem");
const anyCheck = () => receiverCodec(STANDARD, Object.values(CHECKS));
const kinds = (bytes) => decodeAll(replyCodec, bytes).map(({ kind }) => kind);

test.each(frames)("$name is encoded and decoded as sx has it", ({ number, check, data, hex }) => {
  const bytes = fromHex(hex);
  expect(toHex(encodeBlock(bytes[0], number, fromHex(data), CHECKS[check]).bytes)).toBe(hex);
  const [block, ...rest] = decodeAll(anyCheck(), bytes);
  expect(block).toMatchObject({ kind: "block", number, check: CHECKS[check], problem: undefined });
  expect(toHex(block.data)).toBe(data);
  expect(rest).toEqual([]);
});

test("a damaged block is a value that names its problem", () => {
  const bytes = Uint8Array.from(fromHex(frames[0].hex));
  const problemOf = (changed) => decodeAll(receiverCodec(STANDARD), changed)[0].problem;
  expect(problemOf(bytes.with(5, 0))).toMatch(/its CRC should be/);
  expect(problemOf(bytes.with(2, 0))).toBe("its complement should be FE");
  expect(problemOf(bytes.subarray(0, 50))).toBe("a block that stops short");
});

test("a C inside a banner is no request, but one after it is", () => {
  expect(kinds(ascii("xyzModem - CRC mode, CTRL-C to stop\r\n"))).toEqual(["junk"]);
  expect(kinds(ascii("Waiting...CC"))).toEqual(["junk", "C", "C"]);
  expect(kinds(concat([0x06], ascii("C"), [0x15]))).toEqual(["ACK", "C", "NAK"]);
});

fuzzCodec("the block codec", anyCheck, [...frames.map(({ hex }) => fromHex(hex)), Uint8Array.of(0x04)]);
fuzzCodec("the reply codec", () => replyCodec, [
  ascii("C"),
  ascii("CRC"),
  Uint8Array.of(0x06),
  Uint8Array.of(0x15),
]);
