import { systemClock } from "../core/clock.ts";
import type { Dut } from "../core/dut.ts";
import { parseShard } from "../core/shard.ts";
import { AUTO_PROFILE, roleOf, type Suite, settingsOf } from "../core/suite.ts";
import { quoted } from "../core/text.ts";
import { meantRule, UsageError, unknownWord } from "../core/usage.ts";
import { attachedDut } from "../drivers/attached.ts";
import { LINK_KEYS } from "../drivers/endpoint-spec.ts";
import { programDut } from "../drivers/program.ts";
import { type DutSpec, overlay, PROGRAM_KEYS, type Surroundings, type Target } from "../drivers/target.ts";
import type { KeyPath } from "../drivers/target-check.ts";
import type { Plan } from "./plan.ts";

export interface ResolveOptions extends Partial<Omit<Surroundings, "baud">> {
  /** Names where a key of the target was given, for errors. */
  placeOf?(path: KeyPath): string;
}

export function dutOf(spec: DutSpec, surroundings: Surroundings): Dut {
  const given = LINK_KEYS.filter((key) => spec[key] !== undefined);
  if (given.length === 0)
    throw new UsageError("no link was given. Use one of --exec, --serial, --connect and --listen.");
  if (given.length > 1) throw new UsageError(`${given.join(" and ")} are two kinds of link; give one.`);
  if (spec.exec) return programDut(spec, surroundings);
  const misplaced = PROGRAM_KEYS.find((key) => spec[key]);
  if (misplaced) throw new UsageError(`${misplaced} applies only to a program that exec starts.`);
  return attachedDut(spec, surroundings);
}

function roleNames(suite: Suite, { role, roles }: Target): string[] {
  if (role !== undefined) return [role];
  if (roles && Object.keys(roles).length > 0) return Object.keys(roles);
  const names = suite.roles.map(({ name }) => name);
  if (names.length === 1) return names;
  throw new UsageError(`${suite.name} needs the DUT's role: --role ${names.join(" or --role ")}.`);
}

function checkFilter(glob: string, ids: readonly string[]): void {
  const guess = meantRule(glob, ids);
  if (guess) throw new UsageError(`${quoted(glob)} matches no rule of this run. Did you mean "${guess}"?`);
}

/** Checks a target against its suite and builds its DUTs. Nothing is opened or started yet. */
export function resolveTarget(
  suite: Suite,
  target: Target,
  options: ResolveOptions = {},
): Omit<Plan, "keep"> {
  const { base = process.cwd(), visible, limits, placeOf = (path: KeyPath) => path.join(".") } = options;
  const at = <T>(path: KeyPath, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      const place = error instanceof UsageError && placeOf(path);
      throw place ? new UsageError(`${place}: ${error.message}`) : error;
    }
  };
  const profile = String(target.profile ?? suite.defaultProfile);
  const profiles = [...Object.keys(suite.profiles), ...(suite.profileOf ? [AUTO_PROFILE] : [])];
  at(["profile"], () => {
    if (!profiles.includes(profile))
      throw new UsageError(unknownWord(`${suite.name} profile`, profile, profiles));
  });
  const set = Object.fromEntries(
    Object.entries(target.set ?? {}).map(([key, value]) => [key, String(value)]),
  );
  for (const [key, value] of Object.entries(set))
    at(["set", key], () => settingsOf(suite, undefined, { [key]: value }));
  for (const name of Object.keys(target.roles ?? {})) at(["roles", name], () => roleOf(suite, name));
  const roles = roleNames(suite, target).map((name) => at(["role"], () => roleOf(suite, name)));
  const ids = roles.flatMap(({ rules }) => rules.map(({ id }) => id));
  const only = [target.only ?? []].flat();
  const skip = [target.skip ?? []].flat();
  for (const glob of only) at(["only"], () => checkFilter(glob, ids));
  // A target's skip list may name rules of a role that this run leaves out.
  const allIds = target.roles ? suite.roles.flatMap(({ rules }) => rules.map(({ id }) => id)) : ids;
  for (const glob of skip) at(["skip"], () => checkFilter(glob, allIds));
  const surroundings = { base, visible, limits, baud: suite.baud ?? 115200 };
  const duts = roles.map(({ name }) => {
    const own = target.roles?.[name];
    return [name, at(own ? ["roles", name] : [], () => dutOf(overlay(target, own ?? {}), surroundings))];
  });
  return {
    suite,
    profile,
    set,
    only,
    skip,
    duts: Object.fromEntries(duts),
    quick: target.quick ?? false,
    strict: target.strict ?? false,
    allowWrites: target["allow-writes"] ?? false,
    seed: target.seed ?? 1,
    jobs: target.jobs,
    shard: target.shard ? parseShard(target.shard) : undefined,
    clock: systemClock(target.warp),
  };
}
