// What lies inside a frame. Damage on the line seldom reaches these readers, since the frame's check fails first.
import fc from "fast-check";
import { expect, test } from "vitest";
import { ascii, concat, toHex } from "../../core/bytes.ts";
import { decodeAll } from "../../core/frame.ts";
import { encode } from "../../suites/crsf/codec.ts";
import { describingCodec } from "../../suites/crsf/describe.ts";
import { CURRENT, REV07 } from "../../suites/crsf/editions.ts";
import { unpackEntry } from "../../suites/crsf/parameters.ts";
import { readControl, readData } from "../../suites/feup/packets.ts";
import { readSize } from "../../suites/feup/sizes.ts";
import { readPacket } from "../../suites/nlogonia/codec.ts";
import { readDate, readInfo, readOptions } from "../../suites/xmodem-ext/fields.ts";
import { encodeHeader, readHeader } from "../../suites/ymodem/codec.ts";
import { fuzz } from "../support/fuzz.ts";

const TOKENS = [..."\0;=# -:T", "#c", "FILE", "2015", "12", "99"].map(ascii);
const piece = fc.oneof(
  fc.constantFrom(...TOKENS),
  fc.nat(14).map((small) => [small]),
  fc.uint8Array({ maxLength: 3 }),
);
const content = fc.array(piece, { maxLength: 12 }).map((pieces) => concat(...pieces));
const edition = fc.constantFrom(REV07, CURRENT);

const READERS = {
  "a FEUP control packet": readControl,
  "a FEUP data packet": (bytes) => [0, 256].map((modulus) => readData(bytes, { modulus })),
  "a FEUP size": readSize,
  "a CRSF parameter": (bytes) => [REV07, CURRENT].map((each) => unpackEntry(1, bytes, each)),
  "Extended XMODEM's block 0": readInfo,
  "Extended XMODEM's options": (bytes) => readOptions(bytes.toString("latin1")),
  "Extended XMODEM's DATE": (bytes) => readDate(bytes.toString("latin1")),
  "YMODEM's block 0": readHeader,
  "an Nlogonia packet": (bytes) => readPacket(bytes.toString("latin1")),
};

test.each(Object.keys(READERS))("any bytes can be read as %s", (name) => {
  const isRead = (bytes) => void expect(() => READERS[name](bytes)).not.toThrow();
  fuzz(fc.property(content, isRead), 100);
});

test("a CRSF frame of any type and content is described, and stays one frame", () => {
  const staysWhole = (each, type, payload) => {
    const { bytes } = encode(type, payload);
    expect(decodeAll(describingCodec(each), bytes).map((frame) => toHex(frame.bytes))).toEqual([
      toHex(bytes),
    ]);
  };
  fuzz(fc.property(edition, fc.nat(0x7f), content, staysWhole), 200);
});

test("YMODEM's block 0 reads back as it was written", () => {
  const name = fc
    .string({ unit: "grapheme", minLength: 1, maxLength: 40 })
    .filter((text) => !text.includes("\0"));
  const header = fc.record({ name, fields: fc.array(fc.nat().map(String), { maxLength: 6 }) });
  fuzz(
    fc.property(header, (each) => void expect(readHeader(encodeHeader(each))).toMatchObject({ ...each })),
    100,
  );
});
