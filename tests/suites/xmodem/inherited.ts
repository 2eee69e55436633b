import { catalogue, roleOf } from "../../../core/suite.ts";
import { xmodem } from "../../../suites/xmodem/index.ts";
import { ruleName } from "../../support/memory.ts";

/** Of XMODEM's faulty DUTs, those for the rules that a role of `suite` has, less any made for another profile. */
export function inherited(suite, role, faulty) {
  const names = roleOf(suite, role).rules.map(ruleName);
  return Object.fromEntries(
    Object.entries(faulty)
      .filter(([rule]) => names.includes(rule))
      .map(([rule, duts]) => [rule, [duts].flat().filter(({ profile }) => !profile)])
      .filter(([, duts]) => duts.length > 0),
  );
}

/**
 * For the tests' speed, keeps `costly` rules, and those that XMODEM's own tests tell apart, to the reference
 * and to their own faulty DUTs.
 */
export function sparing(costly, faulty) {
  const names = [...costly, ...catalogue(xmodem).map(ruleName)];
  const spared = (rule) => (dut) => ({
    skip: names.filter((name) => name !== rule && !dut.also?.includes(name)).map((name) => `*.${name}`),
    ...dut,
  });
  return Object.fromEntries(
    Object.entries(faulty).map(([rule, duts]) => [rule, [duts].flat().map(spared(rule))]),
  );
}
