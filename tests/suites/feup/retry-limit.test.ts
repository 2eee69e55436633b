import { expect, test } from "vitest";
import { settingsOf } from "../../../core/suite.ts";
import { memoryDut } from "../../../drivers/memory.ts";
import { feup } from "../../../suites/feup/index.ts";
import { judgeInMemory, resultOf } from "../../support/memory.ts";
import { sender } from "./duts.ts";

const ENDLESS = { retries: Number.POSITIVE_INFINITY, mostRejections: Number.POSITIVE_INFINITY };

async function judge(rule, program, options) {
  const { record } = await judgeInMemory(feup, "sender", program, { only: [`*.${rule}`], ...options });
  return resultOf(record, rule);
}

/** A DUT that reports having waited a second for the processor. */
function onBusyHost(program) {
  const dut = memoryDut(program, settingsOf(feup));
  const start = async (options) => {
    const instance = await dut.start(options);
    return { ...instance, stop: async () => ({ ...(await instance.stop()), starvedMs: 1000 }) };
  };
  return { ...dut, start };
}

test.each([
  ["retry-limit", "fail"],
  ["rej-limit", "warn"],
])("a sender that never gives up breaks %s in one attempt, also on a busy host", async (rule, verdict) => {
  const program = sender({}, ENDLESS);
  const result = await judge(rule, program, { duts: { sender: onBusyHost(program) } });
  expect(result).toMatchObject({ verdict, attempts: 1 });
});

test("one short period does not make the next look like the end", async () => {
  const uneven = {
    answer(wanted) {
      this.timeoutMs = ++this.waits % 5 ? 4000 : 200;
      return super.answer(wanted);
    },
  };
  expect((await judge("retry-limit", sender(uneven, { ...ENDLESS, waits: 0 }))).verdict).toBe("fail");
});

test.each([2, 10])("a sender with %i retries passes most-retries=10", async (retries) => {
  const result = await judge("retry-limit", sender({}, { retries }), { set: { "most-retries": "10" } });
  expect(result.verdict).toBe("pass");
});
