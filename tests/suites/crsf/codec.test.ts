import { expect, test } from "vitest";
import { ascii, concat, fromHex, toHex } from "../../../core/bytes.ts";
import { decodeAll } from "../../../core/frame.ts";
import { microseconds } from "../../../suites/crsf/channels.ts";
import { command, commandCrc, crsfCodec, encode, frameCrc, TYPE } from "../../../suites/crsf/codec.ts";
import { describingCodec } from "../../../suites/crsf/describe.ts";
import { CURRENT, commandOf, REV07 } from "../../../suites/crsf/editions.ts";
import { chunkOf, packEntry, unpackEntry } from "../../../suites/crsf/parameters.ts";
import { fuzzCodec, readVectors } from "../../support/codec.ts";

const { frames, entries } = readVectors("crsf");
const PING = "c8042800ea54";

test.each(frames)(
  "$name decodes, and encodes to the same bytes",
  ({ hex, type, destination, from, fields }) => {
    const [frame, ...others] = decodeAll(describingCodec(CURRENT), fromHex(hex));
    expect(others).toEqual([]);
    expect([frame.type, frame.destination, frame.origin, frame.problem]).toEqual([
      type,
      destination,
      from,
      undefined,
    ]);
    expect(frame.fields).toEqual(fields);
    const ours =
      type === TYPE.command
        ? command(destination, from, frame.payload.subarray(0, -1))
        : encode(type, frame.bytes.subarray(3, -1));
    expect(toHex(ours.bytes).slice(2)).toBe(hex.slice(2));
  },
);

test.each(entries)("$name unpacks, and packs to the same bytes", ({ hex, parameter }) => {
  const data = concat(
    ...decodeAll(crsfCodec, fromHex(hex.join(""))).map(({ payload }) => chunkOf(payload).data),
  );
  expect(unpackEntry(parameter.number, data, CURRENT)).toEqual(parameter);
  expect(toHex(packEntry(parameter, CURRENT))).toBe(toHex(data));
});

test("the CRCs have their check values, and ticks their microseconds", () => {
  expect([frameCrc, commandCrc].map((crc) => crc(ascii("123456789")))).toEqual([0xbc, 0x20]);
  expect([172, 992, 1811].map(microseconds).map(Math.round)).toEqual([988, 1500, 2012]);
});

test.each([
  [
    "a hidden FLOAT",
    "00 88 4700 ffffff9c ffffff00 00000100 00000000 01 00000005 6d00",
    { type: 8, hidden: true, values: { value: -100, step: 5, unit: "m" } },
  ],
  [
    "a STRING with a default",
    "00 0a 4700 6100 6200 10",
    { values: { value: "a", default: "b", "max length": 16 } },
  ],
  ["a STRING without", "00 0a 4700 6100 10", { values: { value: "a", "max length": 16 } }],
  ["an unknown value", "00 00 4700 ff 00 0a 00 00", { values: { value: 255 } }],
  ["a bare OUT_OF_RANGE", "00 7f", { type: 127 }],
])("rev07 takes %s", (_, hex, parameter) => {
  expect(unpackEntry(1, fromHex(hex), REV07)).toMatchObject(parameter);
});

test("the editions number the LED commands differently", () => {
  const names = (edition) => [4, 5].map((id) => commandOf(edition, Uint8Array.of(0x09, id))?.name);
  expect([names(REV07), names(CURRENT)]).toEqual([
    ["LED shift", undefined],
    ["LED blink", "LED shift"],
  ]);
});

test.each([
  ["a wrong CRC", "c8042800ea55", "frame: its CRC is 55, not 54"],
  ["a frame that stops short", "c80428", "junk: an unfinished frame"],
  ["a length of 63", "c83f28", "junk: undefined"],
])("%s costs no later frame", (_, hex, first) => {
  const decoded = decodeAll(crsfCodec, fromHex(hex + PING));
  expect(decoded.map(({ kind, problem }) => `${kind}: ${problem}`)).toEqual([first, "frame: undefined"]);
});

fuzzCodec(
  "crsf",
  () => describingCodec(CURRENT),
  frames.map(({ hex }) => fromHex(hex)),
);
