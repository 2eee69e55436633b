import { expect, test } from "vitest";
import { concat } from "../../../core/bytes.ts";
import { roleOf } from "../../../core/suite.ts";
import { fourway } from "../../../suites/fourway/index.ts";
import { judgeInMemory, resultOf, tamper } from "../../support/memory.ts";

const { reference } = roleOf(fourway, "interface");

test.for([
  ["garbage", 0, "v106", (bytes) => Uint8Array.from(bytes).with(2, 1)],
  ["set-mode", 3, "current", (bytes) => concat(bytes, bytes)],
])(
  "%s is still judged when answer %i satisfies the host but not the guard",
  async ([name, odd, profile, change]) => {
    let starts = 0;
    const wrap = (link) => {
      const isClean = starts++ === 0;
      let writes = 0;
      return tamper({ output: (bytes) => (writes++ === odd && !isClean ? change(bytes) : bytes) })(link);
    };
    const { record } = await judgeInMemory(fourway, "interface", reference, {
      profile,
      only: [`*.${name}`],
      dut: { wrap },
    });
    expect(resultOf(record, name).verdict).toBe("pass");
  },
);
