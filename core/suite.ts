import type { Bench } from "./bench.ts";
import type { Clock } from "./clock.ts";
import type { NamedFile } from "./dut.ts";
import type { Codec, Frame } from "./frame.ts";
import type { Random } from "./random.ts";
import { applySettings, type Settable } from "./settings.ts";
import { matchesGlob } from "./text.ts";
import type { Transfer } from "./transfer.ts";
import { lookUp } from "./usage.ts";
import type { Level } from "./verdict.ts";
import type { Guard, Wire } from "./wire.ts";

// Throughout, S is a suite's settings (what the document says) and D its dialect (what this DUT speaks).

export interface Rule<S = object, D = object> {
  /** `suite.role.name`. */
  readonly id: string;
  readonly level: Level;
  /** The requirement, in one sentence. */
  readonly says: string;
  /** The document and section, or the words that it rests on none. */
  readonly source: string;
  /** It waits on a long timer, so `--quick` skips it. */
  readonly slow?: boolean;
  /** It changes the device, so it runs only with `--allow-writes`. */
  readonly writes?: boolean;
  /** The profiles that have it; all, unless given. */
  readonly profiles?: readonly string[];
  /** Names of rules of its role that it builds on: if it and one of them break, it is inconclusive. */
  readonly needs?: readonly string[];
  /** Returns if the rule holds. */
  run(bench: Bench<S, D>): Promise<void>;
}

export interface RuleChange {
  /** `off` takes the rule out of the profile. */
  level?: Level | "off";
  source?: string;
}

/** An edition of a protocol. */
export interface Profile<S = object> {
  readonly document: string;
  readonly settings: S;
  /** How its rules differ, by globs on `role.name`; a later entry wins. */
  readonly rules?: Readonly<Record<string, RuleChange>>;
}

/** What a reference role, or any other program written against the core, is given to run with. */
export interface Peer<S = object> {
  readonly settings: S;
  readonly clock: Clock;
  readonly random: Random;
  /** What it is to send. */
  readonly files: readonly NamedFile[];
  /** The names of its links other than the main one. */
  readonly links: readonly string[];
  wire<F extends Frame>(codec: Codec<F>, link?: string): Wire<F>;
  /** Stores a file, in place of any earlier one of that name. Names from the wire are safe to pass. */
  store(bytes: Uint8Array, name?: string): void;
  /** A file of its working folder. */
  load(name: string): NamedFile | undefined;
  progress(bytesDone: number, bytesInAll?: number): void;
}

export interface Role<S = object, D = object> {
  readonly name: string;
  /** The first is the clean exchange, which learns the dialect for all the others. */
  readonly rules: readonly Rule<S, D>[];
  /**
   * The dialects in which to try the clean exchange, likeliest first. `earlier` is what the suite's earlier
   * roles learned in this run; a role that takes it waits for them.
   */
  dialects(settings: S, earlier?: D): readonly D[];
  /** More dialects to try if the likeliest did not work, given what its attempt had learned by then. */
  dialectsAfter?(failed: D, settings: S): readonly D[];
  /** Whether `dialects` wants `earlier`. */
  readonly learnsFromEarlierRoles?: boolean;
  /** Plays this role correctly. It returns on success, and throws a Violation if its peer makes it give up. */
  reference(peer: Peer<S>): Promise<void>;
  /** Decodes what this role sends, for an onlooker who knows nothing of the exchange. */
  codec(settings: S): Codec<Frame>;
  /** Vets all that we send to a DUT in this role. Called once per link. */
  guard?(settings: S, allowWrites: boolean, link?: string): Guard;
  /** The role of a device that this one commands. Its guard also vets this role's reference. */
  readonly commands?: string;
}

export interface Suite<S = object, D = object> {
  readonly name: string;
  readonly title: string;
  /** 115200 unless given. */
  readonly baud?: number;
  readonly defaultProfile: string;
  readonly profiles: Readonly<Record<string, Profile<S>>>;
  readonly settable: Settable<S>;
  readonly roles: readonly Role<S, D>[];
  /** The profile that a dialect fits best. A suite that has this takes `--profile auto`. */
  profileOf?(dialect: D): string | undefined;
  /** How it carries a file. A suite that has this works with `explore`. */
  transfer?(settings: S): Transfer<S>;
}

export const AUTO_PROFILE = "auto";

export const roleOf = <S, D>(suite: Suite<S, D>, name: string): Role<S, D> =>
  lookUp(`${suite.name} role`, name, Object.fromEntries(suite.roles.map((role) => [role.name, role])));

export const profileNamed = <S, D>(suite: Suite<S, D>, name = suite.defaultProfile): Profile<S> =>
  lookUp(`${suite.name} profile`, name, suite.profiles);

/** A profile's settings with the user's changes. */
export function settingsOf<S extends object, D>(
  suite: Suite<S, D>,
  profile?: string,
  typed: Readonly<Record<string, string>> = {},
): S {
  return applySettings(profileNamed(suite, profile).settings, suite.settable, typed);
}

/** A rule as a profile has it, or undefined if it has not. */
export function ruleInProfile(suite: Suite, profile: string, rule: Rule): Rule | undefined {
  if (rule.profiles && !rule.profiles.includes(profile)) return undefined;
  const shortId = rule.id.slice(suite.name.length + 1);
  let { level, source }: Required<RuleChange> = rule;
  for (const [glob, change] of Object.entries(profileNamed(suite, profile).rules ?? {})) {
    if (!matchesGlob(glob, shortId)) continue;
    level = change.level ?? level;
    source = change.source ?? source;
  }
  return level === "off" ? undefined : { ...rule, level, source };
}

/** A suite's rules: those of one profile as it has them, or else all of them as declared. */
export function catalogue(suite: Suite, profile?: string): Rule[] {
  const rules = suite.roles.flatMap((role) => role.rules);
  return profile === undefined ? rules : rules.flatMap((rule) => ruleInProfile(suite, profile, rule) ?? []);
}

/** The source of a rule that rests on no sentence of a document. */
export const unwritten = (why: string): string => `No document states this: ${why}.`;
