import { expect, test } from "vitest";
import { ascii, concat, fromHex, toHex } from "../../../core/bytes.ts";
import { decodeAll } from "../../../core/frame.ts";
import { answerCodec, answerTo, command, commandCodec } from "../../../suites/fourway/codec.ts";
import { fuzzCodec, readVectors } from "../../support/codec.ts";

const { frames } = readVectors("fourway");

test.each(frames)("$name is encoded and decoded as in its origin", (frame) => {
  const { kind, address, ack, hex } = frame;
  const params = fromHex(frame.params);
  const isAnswer = kind === "answer";
  expect(
    toHex((isAnswer ? answerTo(frame, ack, params) : command(frame.command, params, address)).bytes),
  ).toBe(hex);
  const decoded = decodeAll(isAnswer ? answerCodec : commandCodec, fromHex(hex));
  expect(decoded).toMatchObject([{ kind, command: frame.command, address, ack, problem: undefined }]);
  expect(toHex(decoded[0].params)).toBe(frame.params);
});

test("answers are found among text and MSP, and damage is named", () => {
  const bytes = concat(ascii("Ready.\n"), fromHex("244d3e01f504f0 2e3000000100 00c244 2e30000001"));
  const found = decodeAll(answerCodec, bytes).filter(({ kind }) => kind !== "junk");
  expect(found.map(({ label, problem }) => [label, problem])).toEqual([
    ["SET_PASSTHROUGH reply", undefined],
    ["TestAlive: 00 (OK)", "CRC C2 44 instead of 44 C2"],
    ["TestAlive: no ACK", "4 bytes short of its length 1"],
  ]);
});

const samples = [...frames, ...readVectors("msp").frames].map(({ hex }) => fromHex(hex));
fuzzCodec("the codec of 4-way commands", () => commandCodec, samples);
fuzzCodec("the codec of 4-way answers", () => answerCodec, samples);
