import { expect, test } from "vitest";
import { ascii, concat, fromHex, toHex } from "../../../core/bytes.ts";
import { decodeAll } from "../../../core/frame.ts";
import { encode, mspCodec } from "../../../suites/msp/codec.ts";
import { controllerCodec } from "../../../suites/msp/controller.ts";
import { fuzzCodec, readVectors } from "../../support/codec.ts";

const { frames } = readVectors("msp");

test.each(frames)("$name is encoded and decoded as in its origin", ({ version, kind, id, payload, hex }) => {
  expect(toHex(encode(version, kind, id, fromHex(payload)).bytes)).toBe(hex);
  const decoded = decodeAll(mspCodec, fromHex(hex));
  expect(decoded).toMatchObject([{ version, kind, id, problem: undefined }]);
  expect(toHex(decoded[0].payload)).toBe(payload);
});

test("damage is named, and stray bytes end at the next $", () => {
  const bytes = concat(ascii("ok$M?"), fromHex("244d3c006c6d 244d3e066c00"));
  expect(decodeAll(mspCodec, bytes).map(({ kind, problem }) => [kind, problem])).toEqual([
    ["junk", undefined],
    ["junk", undefined],
    ["request", "checksum 6D instead of 6C"],
    ["reply", "6 bytes short of its length 6"],
  ]);
});

const samples = frames.map(({ hex }) => fromHex(hex));
fuzzCodec("the MSP codec", () => mspCodec, samples);
fuzzCodec("a flight controller's codec", () => controllerCodec, samples);
