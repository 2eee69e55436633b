import {
  Attitude,
  BatterySensor,
  CrossfireParser,
  FlightMode,
  GPS,
  getFrameVariant,
  Heartbeat,
  LinkStatistics,
  RCChannelsPacked,
  serialize,
} from "crsf";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toHex } from "../../../core/bytes.ts";
import { decodeAll } from "../../../core/frame.ts";
import { microseconds, rcFrame } from "../../../suites/crsf/channels.ts";
import { encode, ping, TYPE } from "../../../suites/crsf/codec.ts";
import { describingCodec } from "../../../suites/crsf/describe.ts";
import { CURRENT } from "../../../suites/crsf/editions.ts";
import { pack } from "../../../suites/crsf/layout.ts";
import { fuzz } from "../../support/fuzz.ts";

function theirFrames(bytes) {
  const frames = [];
  new CrossfireParser((frame) => frames.push(frame)).appendChunk(bytes);
  return frames;
}

/** A variant's fields in the order of the wire; its last is the sync byte. */
const theirValues = (bytes) =>
  theirFrames(bytes).flatMap((frame) => Object.values(getFrameVariant(frame)).slice(0, -1));

function anyValue({ name, bits, signed }) {
  if (!bits) return fc.stringMatching(/^[A-Z!*]{0,12}$/);
  // The package takes these unsigned fields for signed ones.
  if (["voltage", "current", "origin"].includes(name)) return fc.nat(0x7fff);
  return fc.integer(
    signed ? { min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 } : { min: 0, max: 2 ** bits - 1 },
  );
}

test.each([
  ["gps", GPS],
  ["battery", BatterySensor],
  ["heartbeat", Heartbeat],
  ["linkStatistics", LinkStatistics],
  ["attitude", Attitude],
  ["flightMode", FlightMode],
])("the package crsf writes and reads %s frames as we do", (name, Theirs) => {
  const { layout } = CURRENT.frames[TYPE[name]];
  fuzz(
    fc.property(fc.tuple(...layout.map(anyValue)), (values) => {
      const fields = Object.fromEntries(layout.map((field, index) => [field.name, values[index]]));
      const ours = encode(TYPE[name], pack(layout, fields)).bytes;
      const theirs = serialize(new Theirs(...values).crossfireFrame);
      expect(toHex(ours)).toBe(toHex(theirs));
      expect(theirValues(ours)).toEqual(values);
      expect(decodeAll(describingCodec(CURRENT), theirs).map((frame) => frame.fields)).toEqual([fields]);
    }),
    30,
  );
});

test("the package crsf writes and reads RC frames as we do", () => {
  const channels = (value) => fc.array(value, { minLength: 16, maxLength: 16 });
  fuzz(
    fc.property(channels(fc.nat(2047)), (ticks) => {
      expect(theirValues(rcFrame(ticks).bytes)).toEqual(ticks.map((each) => Math.round(microseconds(each))));
      // It takes microseconds, and every eighth tick is a whole one.
      const exact = ticks.map((each) => each & ~7);
      const theirs = serialize(new RCChannelsPacked(...exact.map(microseconds)).crossfireFrame);
      expect(toHex(rcFrame(exact).bytes)).toBe(toHex(theirs));
    }),
    30,
  );
});

test("the package crsf takes our extended frames", () => {
  expect(theirFrames(ping().bytes).map(({ type, payload }) => [type, ...payload])).toEqual([
    [0x28, 0x00, 0xea],
  ]);
});
