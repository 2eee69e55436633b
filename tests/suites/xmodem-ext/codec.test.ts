import { expect, test } from "vitest";
import { ascii, concat, fromHex, toHex } from "../../../core/bytes.ts";
import { Decoder, decodeAll } from "../../../core/frame.ts";
import { EOT, encodeBlock, SOH } from "../../../suites/xmodem/codec.ts";
import { ANY_FORMAT, CRCS, extendedCodec, formatAfter } from "../../../suites/xmodem-ext/codec.ts";
import {
  escapeOptions,
  readDate,
  readInfo,
  readOptions,
  writeFields,
} from "../../../suites/xmodem-ext/fields.ts";
import { encodeRequest, requestCodec } from "../../../suites/xmodem-ext/request.ts";
import { fuzzCodec, readVectors } from "../../support/codec.ts";

const { frames, requests } = readVectors("xmodem-ext");
const onlooker = () => extendedCodec(ANY_FORMAT, 1000);
const labels = (codec, bytes) => decodeAll(codec, bytes).map(({ label }) => label);
const [short] = frames.map(({ hex }) => fromHex(hex));

test.each(frames)("$name is encoded and decoded", ({ number, crc, data, hex, size, fields }) => {
  expect(toHex(encodeBlock(SOH, number, fromHex(data), CRCS[crc]).bytes)).toBe(hex);
  const [block, ...rest] = decodeAll(onlooker(), fromHex(hex));
  expect(block).toMatchObject({ number, check: CRCS[crc], problem: undefined });
  expect([toHex(block.data), rest]).toEqual([data, []]);
  if (fields) expect(readInfo(block.data)).toEqual({ size, values: new Map(Object.entries(fields)) });
});

test.each(requests)("the request for $name is read", ({ bufferSize, options, malformed = false, hex }) => {
  const [request, ...rest] = decodeAll(requestCodec, fromHex(hex));
  expect([request.kind, request.bufferSize, Boolean(request.problem), rest]).toEqual([
    "C",
    bufferSize,
    malformed,
    [],
  ]);
  if (malformed) return;
  expect(request.options && Object.fromEntries(request.options.values)).toEqual(options);
  const text = options && (hex.includes("5b465d") ? "F" : escapeOptions(writeFields(options)));
  expect(toHex(encodeRequest(bufferSize, text).bytes)).toBe(hex);
});

test("a short block waits for a quiet line, unless the file's length says that it is whole", () => {
  const taken = (length) => {
    const format = { ...formatAfter([], 1024, length), checks: [CRCS.extended] };
    return [...new Decoder(extendedCodec(format, 1000)).push(short)].length;
  };
  expect([undefined, 8, 9, 1024 + 9].map(taken)).toEqual([0, 0, 1, 0]);
});

test("a short block is parted from its resend, from EOT and from a DLE, in a capture with no times", () => {
  expect(labels(onlooker(), concat([0x10], short, short, EOT.bytes))).toEqual([
    "DLE",
    "block 1",
    "block 1",
    "EOT",
  ]);
});

test("what is left of a damaged request is not taken for a plain C", () => {
  for (const text of ["4C", "\x114C", "\x10C", "4[F]C", "\x104[F\\C", "\x104[F]B"])
    expect(
      decodeAll(requestCodec, ascii(text)).map(({ kind }) => kind),
      text,
    ).toEqual(["junk"]);
  expect(labels(requestCodec, ascii("ready\r\nCtfex\b\b\b\b\x104C\x06C")).slice(-3)).toEqual([
    "DLE 4C",
    "ACK",
    "C",
  ]);
});

test.each([
  ["FILE = a;", /space beside/],
  ["FILE=a", /does not end/],
  ["FILE=ABC;", /C in its options/],
  ["FILE=a#1;", /# in its options/],
  ["FILE=\xe9;", /printable/],
])("the options %j are malformed", (text, problem) => {
  expect(readOptions(text).problem).toMatch(problem);
});

test("escapes are undone once, and names are read in any case", () => {
  expect([...readOptions("File=##c#c;").values]).toEqual([["FILE", "#cC"]]);
});

test("a date may be whole or in part, and must be one", () => {
  const dates = ["2003-04-01T13:01:02", "2003-04-01 13:01:02.355", "2003-04-01 13:01", "2003-04-01"];
  const day = Date.UTC(2003, 3, 1);
  expect(dates.map((date) => (readDate(date) - day) / 1000)).toEqual([46862, 46862, 46860, 0]);
  expect(["2003-13-01", "01.04.2003", "2003-04-01T25:00", ""].filter(readDate)).toEqual([]);
});

const settled = () =>
  extendedCodec({ sizes: [128], checks: [CRCS.extended], isSettled: true, mayBeInfo: true }, 1000);
fuzzCodec("the block codec", settled, [...frames.map(({ hex }) => fromHex(hex)), EOT.bytes]);
fuzzCodec("the request codec", () => requestCodec, [
  ...requests.map(({ hex }) => fromHex(hex)),
  Uint8Array.of(0x06),
]);
