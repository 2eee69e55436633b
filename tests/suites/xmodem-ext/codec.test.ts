import { describe, expect, test } from "vitest";
import { ascii, chunks, concat, fromHex, toHex } from "../../../core/bytes.ts";
import { cut, flip } from "../../../core/faults.ts";
import { Decoder, decodeAll } from "../../../core/frame.ts";
import { Random } from "../../../core/random.ts";
import { CHECKS, EOT, encodeBlock, SOH } from "../../../suites/xmodem/codec.ts";
import { ANY_FORMAT, extendedCodec, formatAfter } from "../../../suites/xmodem-ext/codec.ts";
import { CRCS } from "../../../suites/xmodem-ext/crcs.ts";
import {
  escapeOptions,
  readDate,
  readInfo,
  readOptions,
  writeFields,
} from "../../../suites/xmodem-ext/fields.ts";
import { BUFFER_SIZES, encodeRequest, requestCodec } from "../../../suites/xmodem-ext/request.ts";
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

describe("an onlooker", () => {
  const random = new Random("onlooker");
  const block = (number, data, check = CRCS.extended) => encodeBlock(SOH, number, data, check);
  const shapes = (frames) => frames.map(({ bytes, problem }) => [bytes.length, problem === undefined]);
  const read = (...sent) => shapes(decodeAll(onlooker(), concat(...sent.map(({ bytes }) => bytes))));

  test.each(BUFFER_SIZES)("finds blocks of %i bytes that hold zeros, or their own heads", (size) => {
    for (const filling of [[0], [SOH, 1, 0xfe], [0, 0, 0, 0, 7]]) {
      const data = Buffer.alloc(size, Uint8Array.from(filling));
      const sent = [block(0, data), block(1, data), block(2, data.subarray(0, 100)), EOT];
      expect(read(...sent), `${filling}`).toEqual(shapes(sent));
    }
  });

  test("finds plain XMODEM's blocks of zeros", () => {
    const sent = [...[1, 2].map((number) => block(number, new Uint8Array(128), CRCS.standard)), EOT];
    expect(read(...sent)).toEqual(shapes(sent));
  });

  test("parts damaged blocks from their resends, also in a batch of many small files", () => {
    const [info, data] = [block(0, ascii("600;\0\0")), block(1, random.plain(512))];
    const resent = [flip(info, 4, 1), flip(info, 4, 2), info, cut(data, 70), data, flip(data, 9, 1)];
    const nextFile = [data, block(2, random.plain(88)), EOT, info];
    const frames = read(...resent, ...Array(40).fill(nextFile).flat());
    expect(frames.filter(([, isGood]) => !isGood).map(([length]) => length)).toEqual([11, 11, 70, 517]);
  });

  const LENGTH = 200_000;
  const repeating = (...frames) => Buffer.alloc(LENGTH, concat(...frames));
  const counting = Array.from({ length: 256 }, (_, number) => number);

  test.each([
    ["random bytes", () => random.bytes(LENGTH)],
    ["heads of blocks", () => repeating([SOH, 1, 0xfe, 7, 7, 7])],
    ["short blocks", () => repeating(short)],
    [
      "blocks with checksums",
      () => repeating(...counting.map((n) => block(n, random.plain(128), CHECKS.checksum).bytes)),
    ],
    ["blocks of 64K", () => repeating(block(1, random.plain(65536)).bytes)],
  ])("checks each byte a bounded number of times, and holds one block at most: %s", (_, make) => {
    const bytes = make();
    for (const pieceSize of [16, LENGTH]) {
      let checked = 0;
      const of = (data) => {
        checked += data.length;
        return CRCS.extended.of(data);
      };
      const decoder = new Decoder(extendedCodec({ ...ANY_FORMAT, checks: [{ ...CRCS.extended, of }] }, 1000));
      let mostPending = 0;
      for (const piece of chunks(bytes, pieceSize)) {
        Array.from(decoder.push(piece));
        mostPending = Math.max(mostPending, decoder.pending);
      }
      Array.from(decoder.flush());
      expect(checked / LENGTH).toBeLessThan(80);
      expect(mostPending).toBeLessThan(66_000);
    }
  });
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
  extendedCodec({ size: 128, checks: [CRCS.extended], isSettled: true, mayBeInfo: true }, 1000);
const samples = [...frames.map(({ hex }) => fromHex(hex)), EOT.bytes];
fuzzCodec("a receiver's block codec", settled, samples);
fuzzCodec("an onlooker's block codec", onlooker, samples);
fuzzCodec("the request codec", () => requestCodec, [
  ...requests.map(({ hex }) => fromHex(hex)),
  Uint8Array.of(0x06),
]);
