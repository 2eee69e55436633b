import { type Codec, type Frame, junk } from "./frame.ts";
import type { Role, Suite } from "./suite.ts";
import { quoted } from "./text.ts";
import { UsageError, unknownWord } from "./usage.ts";

export type RoleDefinition<S, D> = Pick<Role<S, D>, "name" | "rules"> & Partial<Role<S, D>>;

/** A suite in which only the name and the rules are required. */
export interface SuiteDefinition<S, D> extends Partial<Omit<Suite<S, D>, "roles">> {
  name: string;
  roles: readonly RoleDefinition<S, D>[];
}

const NAME = /^[a-z0-9][\w-]*$/i;
const UNDECODED: Codec<Frame> = { scan: (bytes) => junk(bytes) };

function demand(holds: unknown, problem: string): asserts holds {
  if (!holds) throw new UsageError(problem);
}

function checkRole<S, D>(suite: string, { name, rules }: RoleDefinition<S, D>, profiles: string[]): void {
  demand(NAME.test(name ?? ""), `a role of ${suite} needs a name of letters, digits and dashes.`);
  demand(rules?.length > 0, `role ${name} needs at least one rule: its clean exchange.`);
  const prefix = `${suite}.${name}.`;
  const names = rules.map(({ id }) => String(id).slice(prefix.length));
  for (const [index, rule] of rules.entries()) {
    const id = quoted(String(rule.id));
    demand(
      rule.id?.startsWith(prefix) && NAME.test(names[index] ?? ""),
      `rule id ${id} is not ${prefix}NAME.`,
    );
    demand(names.indexOf(names[index] ?? "") === index, `rule ${id} is defined twice.`);
    demand(
      ["must", "should"].includes(rule.level),
      `the level of rule ${id} is neither "must" nor "should".`,
    );
    demand(
      rule.says && rule.source && typeof rule.run === "function",
      `rule ${id} needs says, source and run.`,
    );
    for (const needed of rule.needs ?? [])
      demand(names.includes(needed), `rule ${id} needs ${unknownWord("rule", needed, names)}`);
    for (const profile of rule.profiles ?? [])
      demand(profiles.includes(profile), `rule ${id}: ${unknownWord("profile", profile, profiles)}`);
  }
  // Rules that wait for each other would never end.
  const visit = (path: readonly string[]): void => {
    for (const needed of rules[names.indexOf(path.at(-1) ?? "")]?.needs ?? []) {
      demand(
        !path.includes(needed),
        `rules of role ${name} need each other: ${[...path, needed].join(" → ")}.`,
      );
      visit([...path, needed]);
    }
  };
  for (const each of names) visit([each]);
}

/** Checks a suite, and fills in what it leaves out: one profile, no settings, one dialect. */
export function defineSuite<S extends object = object, D extends object = object>(
  definition: SuiteDefinition<S, D>,
): Suite<S, D> {
  const { name, title = name, settable = {}, roles } = definition;
  demand(NAME.test(name ?? ""), "a suite needs a name of letters, digits and dashes.");
  demand(roles?.length > 0, `suite ${name} needs at least one role.`);
  const { profiles = { default: { document: title, settings: {} as S } } } = definition;
  const profileNames = Object.keys(profiles);
  const { defaultProfile = profileNames[0] ?? "" } = definition;
  demand(profileNames.includes(defaultProfile), unknownWord("default profile", defaultProfile, profileNames));
  for (const role of roles) checkRole(name, role, profileNames);
  return {
    ...definition,
    title,
    settable,
    profiles,
    defaultProfile,
    roles: roles.map((role) => ({
      dialects: () => [{} as D],
      codec: () => UNDECODED,
      reference: () => Promise.reject(new UsageError(`suite ${name} has no reference ${role.name}.`)),
      ...role,
    })),
  };
}
