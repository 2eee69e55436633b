import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { catalogue, roleOf } from "../../core/suite.ts";
import { judgeInMemory, reasonsFor, resultOf, rulesWith } from "./memory.ts";
import { withTables } from "./suite-page.ts";

/**
 * Proves a suite's rules: the reference roles pass them in every profile, and each has a faulty DUT.
 *
 * `faulty[role][rule]` is `{ program, also?, correct?, ...options of judgeInMemory }`, or a list of such.
 * The DUT must break that rule, those in `also`, and no other. `correct` is the same DUT without its
 * defect, for a rule that the plain reference role skips. `options[role]` applies to all of a role's runs.
 */
export function proveRules(suite, faulty, options = {}) {
  const judge = (role, program, own) => judgeInMemory(suite, role, program, { ...options[role], ...own });
  const passed = new Set();
  const collectPasses = (record) => {
    expect(reasonsFor(record, "fail", "warn", "inconclusive", "error")).toEqual([]);
    expect(record.results.filter(({ attempts }) => attempts > 1).map(({ id }) => id)).toEqual([]);
    for (const { id, verdict } of record.results) if (verdict === "pass") passed.add(id);
  };

  describe.each(suite.roles.map(({ name }) => name))(`${suite.name} %s`, (role) => {
    const cases = Object.entries(faulty[role] ?? {}).flatMap(([rule, duts]) =>
      [duts].flat().map((dut) => [rule, dut]),
    );

    test("the reference passes every rule of every profile", async () => {
      for (const profile of Object.keys(suite.profiles)) {
        collectPasses((await judge(role, roleOf(suite, role).reference, { profile })).record);
      }
      for (const [rule, { correct, program: _, also: __, ...own }] of cases.filter(
        ([, dut]) => dut.correct,
      )) {
        collectPasses((await judge(role, correct, { ...own, only: [`*.${rule}`] })).record);
      }
      expect(
        roleOf(suite, role)
          .rules.filter(({ id }) => !passed.has(id))
          .map(({ id }) => id),
      ).toEqual([]);
    });

    test.each(cases)(
      "a DUT with one defect breaks %s",
      async (rule, { program, also = [], correct: _, ...own }) => {
        const { record } = await judge(role, program ?? roleOf(suite, role).reference, own);
        expect(reasonsFor(record, "error")).toEqual([]);
        const why = [
          ...reasonsFor(record, "fail", "warn"),
          `${rule}: ${resultOf(record, rule)?.message}`,
        ].join("\n");
        expect(rulesWith(record, "fail", "warn"), why).toEqual([rule, ...also].sort());
      },
    );
  });

  test(`the page of ${suite.name} has its current tables (npm run generate rewrites them)`, async () => {
    const path = fileURLToPath(new URL(`../../docs/suites/${suite.name}.md`, import.meta.url));
    await expect(withTables(readFileSync(path, "utf8"), suite)).toMatchFileSnapshot(path);
  });

  test(`every rule of ${suite.name} has a faulty DUT`, () => {
    const lacking = catalogue(suite).filter(({ id }) => !faulty[id.split(".")[1]]?.[id.split(".")[2]]);
    expect(lacking.map(({ id }) => id)).toEqual([]);
  });
}
