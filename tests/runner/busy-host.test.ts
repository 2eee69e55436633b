import { expect, test } from "vitest";
import { VirtualClock } from "../../core/clock.ts";
import { settingsOf } from "../../core/suite.ts";
import { memoryDut } from "../../drivers/memory.ts";
import { hasStalled } from "../../reports/grades/score.ts";
import { feup } from "../../suites/feup/index.ts";
import { faultyReceivers } from "../suites/feup/faulty-receivers.ts";
import { faultySenders } from "../suites/feup/faulty-senders.ts";
import { judgeInMemory, resultOf } from "../support/memory.ts";

/** The result of a sender that resends no SET, and lacks a core in the starts that `isCrowded` picks. */
async function judgeCrowded(isCrowded) {
  const { program } = faultySenders["set-retransmit"];
  const dut = memoryDut(program, settingsOf(feup));
  async function start(options) {
    const instance = await dut.start(options);
    const stop = async () => ({
      ...(await instance.stop()),
      heldUpMs: isCrowded(options) ? 9000 : undefined,
    });
    return { ...instance, stop };
  }
  const options = { only: ["*.set-retransmit"], duts: { sender: { ...dut, start } } };
  return resultOf((await judgeInMemory(feup, "sender", program, options)).record, "set-retransmit");
}

test("the silence of a program that never had a core is no verdict, and grading tries it again", async () => {
  const result = await judgeCrowded(() => true);
  expect(result).toMatchObject({ verdict: "inconclusive", message: expect.stringMatching(/for a core/) });
  expect(hasStalled(result)).toBe(true);
});

test("the silence of a program that then had a core of its own is one", async () => {
  expect(await judgeCrowded(({ needsCore }) => !needsCore)).toMatchObject({ verdict: "fail", attempts: 2 });
});

test.for([
  [0, "fail"],
  [60, "inconclusive"],
])(
  "a frame whose pieces each go out %i ms late and that is not taken gives %s",
  async ([lateMs, verdict]) => {
    class LateClock extends VirtualClock {
      after(ms, action) {
        return super.after(ms === 3 ? ms + lateMs : ms, action);
      }
    }
    const options = { only: ["*.fragmented"], clock: new LateClock() };
    const { record } = await judgeInMemory(feup, "receiver", faultyReceivers.fragmented.program, options);
    expect(resultOf(record, "fragmented").verdict).toBe(verdict);
  },
);
