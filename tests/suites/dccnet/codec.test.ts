import { describe, expect, test } from "vitest";
import { allByteValues, ascii, concat, fromHex, toHex } from "../../../core/bytes.ts";
import { Decoder, decodeAll } from "../../../core/frame.ts";
import { codecFor, encode, payloadsOf } from "../../../suites/dccnet/codec.ts";
import { PROFILES } from "../../../suites/dccnet/profiles.ts";
import { fuzzCodec, readVectors } from "../../support/codec.ts";

const { frames } = readVectors("dccnet");
const formatOf = (profile) => PROFILES[profile].settings;
const wireOf = ({ profile, hex }) => (formatOf(profile).encoding === "raw" ? fromHex(hex) : ascii(hex));
const exampleOf = (profile) => wireOf(frames.find((frame) => frame.profile === profile));
const decode = (profile, ...parts) => decodeAll(codecFor(formatOf(profile)), concat(...parts));
const goodLabels = (decoded) =>
  decoded.filter(({ kind, problem }) => kind !== "junk" && !problem).map(({ label }) => label);

test.each(frames)("$name is encoded and decoded as its origin has it", (vector) => {
  const content = { id: vector.id, flags: Number.parseInt(vector.flags, 16), data: fromHex(vector.data) };
  expect(toHex(encode(formatOf(vector.profile), content).bytes)).toBe(toHex(wireOf(vector)));
  const decoded = decode(vector.profile, wireOf(vector));
  expect(decoded.map(({ id, flags, data, problem }) => [id, flags, toHex(data), problem])).toEqual([
    [content.id, content.flags, vector.data, undefined],
  ]);
});

describe.each(Object.keys(PROFILES))("profile %s", (profile) => {
  const format = formatOf(profile);
  const example = exampleOf(profile);
  const own = frames.filter((frame) => frame.profile === profile).map(wireOf);

  fuzzCodec("the codec", () => codecFor(format), own);

  test("a frame inside the data is data", () => {
    const data = concat(allByteValues(), example, fromHex(frames.find((f) => f.profile === profile).hex));
    const decoded = decode(profile, encode(format, { id: 1, flags: 0, data }).bytes);
    expect(decoded.map((frame) => [toHex(frame.data), frame.problem])).toEqual([[toHex(data), undefined]]);
  });

  test("a frame is found after junk of odd length, and after a lone opening", () => {
    const stray = example.subarray(0, profile.startsWith("2019") ? 2 : format.encoding === "raw" ? 4 : 8);
    expect(goodLabels(decode(profile, ascii("123"), example, stray, example))).toHaveLength(2);
  });

  test("no single changed bit leaves a good frame with other content", () => {
    const [{ label, data }] = decode(profile, example);
    for (let bit = 0; bit < 8 * example.length; bit++) {
      const changed = Uint8Array.from(example).with(bit >> 3, example[bit >> 3] ^ (1 << (bit % 8)));
      for (const frame of decode(profile, changed).filter(({ kind, problem }) => kind !== "junk" && !problem))
        expect([frame.label, toHex(frame.data)]).toEqual([label, toHex(data)]);
    }
  });
});

test("2019 takes a checksum from either side of the stuffing, unless it is told which", () => {
  const content = { id: 0, flags: 0x7f, data: fromHex("01cd02") };
  const { bytes } = encode({ ...formatOf("2019"), checksumTaken: "after-stuffing" }, content);
  expect(decode("2019", bytes)[0]).toMatchObject({ checksumTaken: "after-stuffing" });
  const [told] = decodeAll(codecFor({ ...formatOf("2019"), checksumTaken: "before-stuffing" }), bytes);
  expect(told.problem).toMatch(/^checksum/);
});

test("a 2019 payload keeps to its size after stuffing", () => {
  const sizes = (file, size) => payloadsOf(formatOf("2019"), file, size).map(({ length }) => length);
  expect(sizes(concat(new Uint8Array(511), [0xcd, 0x1b, 1]), 512)).toEqual([511, 3]);
  expect(sizes(fromHex("cdcd"), 1)).toEqual([1, 1]);
});

test.each([4, 8, 10, 12])("an ACK written %i bytes into another frame is read at once", (at) => {
  const ack = wireOf(frames.find(({ name }) => name === "ACK 0 of 2018"));
  const decoder = new Decoder(codecFor(formatOf("2018")));
  expect(goodLabels([...decoder.push(concat(exampleOf("2018").subarray(0, 2 * at), ack))])).toEqual([
    "ACK 0",
  ]);
});
