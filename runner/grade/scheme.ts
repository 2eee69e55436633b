import { AUTO_PROFILE, ruleInProfile } from "../../core/suite.ts";
import { matchesGlob, quoted } from "../../core/text.ts";
import { meantRule, UsageError } from "../../core/usage.ts";
import type { KeyPath } from "../../drivers/target-check.ts";
import type { MarkedRule } from "../../reports/grades/class-folder.ts";
import { exclusion, type Plan } from "../plan.ts";
import type { ClassFile } from "./class-file.ts";

type Globs = string | string[] | undefined;

const matches = (globs: Globs, id: string) => [globs ?? []].flat().some((glob) => matchesGlob(glob, id));

/** The rules that a class is judged by, each with its points. Without `points`, each is worth one. */
export function markingScheme(
  file: ClassFile,
  plan: Omit<Plan, "keep">,
  placeOf: (path: KeyPath) => string,
): MarkedRule[] {
  const { suite, profile, duts } = plan;
  const known = suite.roles.flatMap(({ rules }) => rules.map(({ id }) => id));
  const requireMatch = (globs: Globs, path: KeyPath) => {
    for (const glob of [globs ?? []].flat()) {
      const guess = meantRule(glob, known);
      if (guess)
        throw new UsageError(`${placeOf(path)}: ${quoted(glob)} matches no rule. Did you mean "${guess}"?`);
    }
  };
  const entryOf = (id: string) => file.points?.find(({ rules }) => matches(rules, id));
  requireMatch(file.hidden, ["hidden"]);
  for (const [index, entry] of file.points?.entries() ?? []) {
    requireMatch(entry.rules, ["points", index, "rules"]);
    if (!known.some((id) => entryOf(id) === entry))
      throw new UsageError(`${placeOf(["points", index])}: earlier entries take all its rules. Move it up.`);
  }

  const rules = suite.roles
    .flatMap((role) =>
      duts[role.name] ? role.rules.filter((rule, place) => place === 0 || !exclusion(rule, plan)) : [],
    )
    .flatMap((rule) => (profile === AUTO_PROFILE ? rule : (ruleInProfile(suite, profile, rule) ?? [])));
  return rules.map(({ id, level, says }) => {
    const entry = entryOf(id);
    const share = (entry?.total ?? 0) / rules.filter((other) => entryOf(other.id) === entry).length;
    const points = file.points ? (entry?.each ?? share) : 1;
    return { id, level, says, points, group: entry?.name, hidden: matches(file.hidden, id) };
  });
}
