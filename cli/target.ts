import { existsSync } from "node:fs";
import type { z } from "zod";
import type { Suite } from "../core/suite.ts";
import { kebabCase, quoted } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { LINK_KEYS } from "../drivers/endpoint-spec.ts";
import { overlay, type Target, targetSchema } from "../drivers/target.ts";
import { checked, type KeyPath } from "../drivers/target-check.ts";
import { loadSuite } from "../runner/load-suite.ts";

const DEFAULT_FILE = "linkproof.yaml";

export type Flags = Readonly<Record<string, unknown>>;

export interface GivenTarget<T = Target> {
  suite: Suite;
  target: T;
  placeOf(path: KeyPath): string;
}

type Schema<T> = z.ZodType<T> & { shape: object };

export function parseSettings(pairs: readonly string[] = []): Record<string, string> {
  const entries = pairs.map((pair) => {
    const at = pair.indexOf("=");
    if (at < 1) throw new UsageError(`--set: ${quoted(pair)} is not KEY=VALUE.`);
    return [pair.slice(0, at), pair.slice(at + 1)];
  });
  return Object.fromEntries(entries);
}

/** The flags that have a key in the target file, as a target. */
export function targetOfFlags<T>(flags: Flags, schema: Schema<T>): T {
  const entries = Object.entries(flags).map(([name, value]): [string, unknown] => [
    kebabCase(name),
    name === "set" && Array.isArray(value) ? parseSettings(value) : value,
  ]);
  const known = entries.filter(([key, value]) => key in schema.shape && value !== undefined);
  return checked(schema, Object.fromEntries(known), ([key]) => `--${String(key)}`);
}

/** The target file, if any, with the command line on top of it. */
export const givenTarget = (suiteName: string | undefined, flags: Flags): Promise<GivenTarget> =>
  givenWith(targetSchema, suiteName, flags);

/** As `givenTarget`, for a command whose file has further keys. */
export async function givenWith<T extends Target>(
  schema: Schema<T>,
  suiteName: string | undefined,
  flags: Flags,
): Promise<GivenTarget<T>> {
  const typed = targetOfFlags(flags, schema);
  const named = typeof flags.target === "string" ? flags.target : undefined;
  let file =
    named || existsSync(DEFAULT_FILE)
      ? (await import("../drivers/yaml-file.ts")).readYamlFile(named ?? DEFAULT_FILE, schema)
      : undefined;
  // A file that merely lies here and is about another protocol has nothing to add.
  if (!named && suiteName && file?.value.suite && file.value.suite !== suiteName) file = undefined;
  const filed = file?.value ?? schema.parse({});
  const target: T = {
    ...overlay(filed, typed),
    suite: suiteName ?? filed.suite,
    set: { ...filed.set, ...typed.set },
  };
  if (filed.roles) {
    if (!target.role && Object.keys(filed.roles).length > 1 && LINK_KEYS.some((key) => key in typed)) {
      throw new UsageError("the target file has several roles, so a link on the command line needs --role.");
    }
    target.roles = Object.fromEntries(
      Object.entries(filed.roles).map(([role, spec]) => [role, overlay(spec, typed)]),
    );
  }
  const placeOf = (path: KeyPath): string => {
    const [key = "", setting = ""] = path.map(String);
    const isTyped = key === "set" ? setting in (typed.set ?? {}) : key in typed;
    return isTyped ? `--${key}` : key in filed && file ? file.placeOf(path) : "";
  };
  if (!target.suite)
    throw new UsageError(`name a suite, or give a target file that does. Try "linkproof run --help".`);
  const suite = await loadSuite(target.suite).catch((error: unknown) => {
    throw error instanceof UsageError && !suiteName
      ? new UsageError(`${placeOf(["suite"])}: ${error.message}`)
      : error;
  });
  return { suite, target, placeOf };
}
