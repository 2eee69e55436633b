import fc from "fast-check";
import { expect, test } from "vitest";
import { fromHex, toHex } from "../../../core/bytes.ts";
import { decodeAll } from "../../../core/frame.ts";
import { settingsOf } from "../../../core/suite.ts";
import { encodeFrame, frameCodec } from "../../../suites/feup/codec.ts";
import { feup } from "../../../suites/feup/index.ts";
import { encodeData, parameterOf, readControl, readData, SIZE } from "../../../suites/feup/packets.ts";
import { framingOf } from "../../../suites/feup/settings.ts";
import { encodeSize, readSize, SIZE_ENCODINGS } from "../../../suites/feup/sizes.ts";
import { fuzzCodec, readVectors } from "../../support/codec.ts";

const { frames } = readVectors("feup");
const framingIn = (profile, set) => framingOf(settingsOf(feup, profile, set));
const decode = (hex, framing = framingIn("2017")) => decodeAll(frameCodec(framing), fromHex(hex));

test.each(frames)("$profile: $name", ({ profile, kind, address, number, hex, data, ...packet }) => {
  const framing = framingIn(profile);
  const [frame, ...rest] = decode(hex, framing);
  expect(rest).toEqual([]);
  expect(frame).toMatchObject({ kind, address, number });
  expect([frame.problem, frame.data && toHex(frame.data)]).toEqual([undefined, data]);
  const code = ["I", "RR", "REJ"].includes(kind) ? `${kind}${number}` : kind;
  const control = framing.link[code.toLowerCase()];
  expect(toHex(encodeFrame(framing, address, control, data && fromHex(data)).bytes)).toBe(hex);
  if (packet.size) {
    const value = parameterOf(frame.data, SIZE);
    expect(readSize(value)).toContainEqual({ encoding: packet.sizeEncoding, size: packet.size });
    expect(toHex(encodeSize(packet.size, packet.sizeEncoding))).toBe(toHex(value));
  }
  if (packet.content) {
    expect(toHex(readData(frame.data, framing.packets).content)).toBe(packet.content);
    expect(toHex(encodeData(framing.packets, packet.packetNumber, fromHex(packet.content)))).toBe(data);
  }
});

test.each([
  ["extra flags", "7e7e7e0303007e", ["SET"]],
  ["256 flags before a frame", `${"7e".repeat(256)}0303007e`, ["SET"]],
  ["a line that idles with flags", `${"7e".repeat(513)}0303007e`, ["junk", "junk", "SET"]],
  ["a frame cut in its header", "7e03 7e0303007e", ["junk", "SET"]],
  ["junk behind a flag", "7e41424344 7e0303007e", ["junk", "SET"]],
  ["a bad BCC1", "7e0303017e", ["damaged: BCC1 is 01, not 00"]],
  ["a bad BCC2", "7e030003 0102 00 7e", ["I: BCC2 is 00, not 03"]],
  ["a bare escape as BCC2", "7e030003 017c 7d 7e", ["I: an escape before the closing flag"]],
  ["an I frame with no data", "7e0300037e", ["I: no data"]],
  ["an RR with data", "7e030506 0101 7e", ["damaged: data after the header"]],
  ["another edition's RR", "7e03aaa97e", ["unknown"]],
])("the decoder reads %s", (_, hex, expected) => {
  expect(decode(hex).map(({ kind, problem }) => (problem ? `${kind}: ${problem}` : kind))).toEqual(expected);
});

test("the flag, the escape and single codes are settings, and the header is stuffed too", () => {
  const framing = framingIn("2017", { flag: "5c", escape: "5d", set: "5f" });
  expect(toHex(encodeFrame(framing, 0x03, framing.link.set).bytes)).toBe("5c035f5d7c5c");
  expect(decode("5c035f5d7c5c", framing)[0].kind).toBe("SET");
});

test.each([
  ["be2", "2ad8"],
  ["be4", "00002ad8"],
  ["le2", "d82a"],
  ["le4", "d82a0000"],
  ["le8", "d82a000000000000"],
  ["be1", "2ad8"],
  ["ascii", "3130393638"],
  ["ascii-nul", "313039363800"],
  ["hex", "32616438"],
])("10968 as %s is %s", (encoding, hex) => {
  expect(toHex(encodeSize(10968, encoding))).toBe(hex);
});

test("every size encoding reads back", () => {
  const readsBack = (size, encoding) =>
    readSize(encodeSize(size, encoding)).some((each) => each.size === size);
  fc.assert(fc.property(fc.nat(2 ** 31 - 1), fc.constantFrom(...SIZE_ENCODINGS), readsBack), { seed: 1 });
});

test("a control packet that is not whole TLVs says where it breaks", () => {
  expect(readControl(fromHex("02 000105 0104 6162")).problem).toBe(
    "parameter 01 with L = 4 and 2 bytes left",
  );
  expect(readControl(fromHex("02 000105 00")).problem).toBe("a stray 00 at its end");
});

fuzzCodec(
  "the feup codec",
  () => frameCodec(framingIn("2017")),
  frames.map(({ hex }) => fromHex(hex)),
);
