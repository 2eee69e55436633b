import { describe, expect, test } from "vitest";
import { exitCode } from "../../core/record.ts";
import { roleOf } from "../../core/suite.ts";
import { nextSpeed } from "../../runner/confirmation.ts";
import { xmodem } from "../../suites/xmodem/index.ts";
import { faultyReceivers } from "../suites/xmodem/faulty-receivers.ts";
import { judgeInMemory, resultOf, rulesWith } from "../support/memory.ts";

const { reference } = roleOf(xmodem, "receiver");
const judge = (program, options) => judgeInMemory(xmodem, "receiver", program, options);
const silent = ({ clock }) => new Promise(() => clock);

/** The reference receiver, except in the starts that `fails` picks by their number. */
function failingAt(fails) {
  let starts = 0;
  return (peer) => (fails(++starts) ? silent(peer) : reference(peer));
}

test("the same seed sends the same bytes whatever the jobs and the filter, and another seed does not", async () => {
  const sent = async (options) => {
    const { record, transcripts } = await judge(reference, options);
    return transcripts(resultOf(record, "bad-check").transcript).events.map(({ hex }) => hex);
  };
  const usual = await sent({});
  expect(await sent({ jobs: 1, only: ["*.bad-check"] })).toEqual(usual);
  expect(await sent({ seed: 2, only: ["*.bad-check"] })).not.toEqual(usual);
});

test("a silent DUT fails the clean exchange, and no other rule is waited out", async () => {
  const { record } = await judge(silent);
  expect(rulesWith(record, "fail")).toEqual(["clean-transfer"]);
  expect(resultOf(record, "duplicate")).toMatchObject({
    verdict: "inconclusive",
    attempts: 0,
    message: expect.stringMatching(/clean-transfer/),
  });
  expect(exitCode(record)).toBe(1);
});

test("silence gets a second attempt, both are kept, and --strict minds", async () => {
  const { record } = await judge(
    failingAt((start) => start === 2),
    { only: ["*.duplicate"] },
  );
  const { verdict, history } = resultOf(record, "duplicate");
  expect([verdict, ...history.map((attempt) => attempt.verdict)]).toEqual(["pass", "inconclusive", "pass"]);
  expect([exitCode(record), exitCode({ ...record, strict: true })]).toEqual([0, 1]);
});

test("wrong bytes get no second attempt", async () => {
  const { record } = await judge(faultyReceivers()["bad-check"].program, { only: ["*.bad-check"] });
  expect(resultOf(record, "bad-check")).toMatchObject({ verdict: "fail", attempts: 1 });
});

test("a filter does not turn an undecidable rule into a failure", async () => {
  const { record } = await judge(faultyReceivers()["bad-check"].program, { only: ["*.retries"] });
  expect(resultOf(record, "retries")).toMatchObject({
    verdict: "inconclusive",
    blockedBy: "xmodem.receiver.bad-check",
  });
  expect(exitCode(record)).toBe(3);
});

test("--skip wins over --only, but the clean exchange always runs", async () => {
  const { record } = await judge(reference, { only: ["*.start*"], skip: ["*.start-*", "*.clean-transfer"] });
  expect(rulesWith(record, "pass")).toEqual(["clean-transfer", "start"]);
});

test("a DUT that stays up and gets stuck leaves the rest inconclusive", async () => {
  const { record } = await judge(
    failingAt((start) => start > 2),
    { quick: true, dut: { fresh: false, mostAtOnce: 1 } },
  );
  expect(rulesWith(record, "pass")).toEqual(["clean-transfer", "start"]);
  expect(rulesWith(record, "fail", "warn", "error")).toEqual([]);
  expect(resultOf(record, "eot")).toMatchObject({
    verdict: "inconclusive",
    attempts: 0,
    message: expect.stringMatching(/no longer ready/),
  });
});

test("with no way to read the data back, the result says so", async () => {
  const forgetful = (peer) => reference({ ...peer, store() {} });
  const { record } = await judge(forgetful, { only: ["*.wrap"], dut: { toldWhereToStore: false } });
  expect(resultOf(record, "wrap")).toMatchObject({
    verdict: "pass",
    notes: [expect.stringMatching(/not checked/)],
  });
});

describe("under warp", () => {
  const attempt = (verdict, speed, more) => ({ outcome: { verdict }, speed, events: [{}], ...more });
  const silence = { doubtful: true, restsOnSilence: true };

  test.each([
    ["a pass stands", [attempt("pass", 20)], undefined],
    ["a pass whose waits were too short is repeated", [attempt("pass", 20, { mayHaveMissed: true })], 5],
    ["silence is confirmed in real time", [attempt("fail", 20, silence)], 1],
    ["and only once", [attempt("fail", 20, silence), attempt("fail", 1, silence)], undefined],
    ["wrong bytes are confirmed more slowly", [attempt("fail", 20)], 5],
    ["and then stand", [attempt("fail", 20), attempt("fail", 5)], undefined],
    ["unless the host stalled", [attempt("fail", 20), attempt("fail", 5, { stalledMs: 400 })], 1],
    ["a time that is far off stands", [attempt("warn", 20, { isClearOfTiming: true })], undefined],
  ])("%s", (_, attempts, speed) => {
    expect(nextSpeed(attempts)).toBe(speed);
  });
});
