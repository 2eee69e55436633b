import { expect, test } from "vitest";
import { feup } from "../../../suites/feup/index.ts";
import { judgeInMemory, resultOf, tamper } from "../../support/memory.ts";
import { receiver, sender } from "./duts.ts";
import { checkingAfterStuffing, inTextMode, notDestuffingBcc2 } from "./faulty-receivers.ts";
import {
  computingAfterStuffing,
  notStuffingBcc2,
  notStuffingData,
  spanningFrames,
  swappingLength,
} from "./faulty-senders.ts";

const echoing = { wrap: (link) => tamper({ input: (bytes) => void link.transport.write(bytes) })(link) };
const addingCr = {
  wrap: tamper({
    output: (bytes) => Buffer.from(Buffer.from(bytes).toString("latin1").replaceAll("\n", "\r\n"), "latin1"),
  }),
};

test.each(
  [
    ["sender", "stuffing", "computed after stuffing", computingAfterStuffing],
    ["sender", "stuffing", "was not stuffed", notStuffingData],
    ["sender", "clean-transfer", "CR LF", sender(), addingCr],
    [
      "sender",
      "rej",
      "REJ0 instead",
      sender({ isAnswerTo: (frame, reply) => reply.number !== frame.number }),
    ],
    ["sender", "stuffed-bcc2", "must be stuffed", notStuffingBcc2],
    ["sender", "data-packet", "low byte comes first", swappingLength],
    ["sender", "data-packet", "goes on in the next frame", spanningFrames],
    ["receiver", "stuffing", "computed after stuffing", checkingAfterStuffing],
    ["receiver", "stuffing", "not raw", inTextMode],
    ["receiver", "stuffed-bcc2", "does not destuff BCC2", notDestuffingBcc2],
    ["receiver", "clean-transfer", "echo", receiver(), echoing],
  ].map(([role, rule, cause, program, dut]) => ({ role, rule, cause, program, dut })),
)("$role, $rule: gives the likely cause: $cause", async ({ role, rule, cause, program, dut }) => {
  const { record } = await judgeInMemory(feup, role, program, { only: [`*.${rule}`], dut });
  expect(resultOf(record, rule)).toMatchObject({ verdict: "fail", cause: expect.stringContaining(cause) });
});
