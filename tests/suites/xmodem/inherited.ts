import { roleOf } from "../../../core/suite.ts";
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

/** Keeps the rules that move much data to the reference and to their own faulty DUTs, for the tests' speed. */
export function sparing(costly, faulty) {
  const spared = (rule) => (dut) => ({
    skip: costly.filter((name) => name !== rule).map((name) => `*.${name}`),
    ...dut,
  });
  return Object.fromEntries(
    Object.entries(faulty).map(([rule, duts]) => [rule, [duts].flat().map(spared(rule))]),
  );
}
