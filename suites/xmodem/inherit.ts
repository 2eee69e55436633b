// How a protocol that builds on XMODEM takes over its rules.
import type { Bench } from "../../core/bench.ts";
import { type Rule, roleOf } from "../../core/suite.ts";
import { xmodem } from "./index.ts";
import type { XmodemBench } from "./variant.ts";

type Changes = Partial<Omit<Rule, "id" | "run">> & { name?: string };

/**
 * Gives a function from names of XMODEM's rules to those rules under `suite`. They run on what `adapt` makes
 * of that suite's bench: its `variant` opens and closes each file in its own way.
 */
export const inheritor =
  <S, D>(suite: string, role: string, adapt: (bench: Bench<S, D>) => XmodemBench) =>
  (names: string, { name: newName, ...changes }: Changes = {}): Rule<S, D>[] =>
    names.split(/\s+/).map((name) => {
      const rule = roleOf(xmodem, role).rules.find(({ id }) => id === `xmodem.${role}.${name}`);
      if (!rule) throw new RangeError(`XMODEM's ${role} has no rule named ${name}`);
      const id = `${suite}.${role}.${newName ?? name}`;
      return { ...rule, ...changes, id, run: (bench) => rule.run(adapt(bench)) };
    });
