import type { Suite } from "../core/suite.ts";
import { lookUp } from "../core/usage.ts";
import { SUITES } from "../suites/index.ts";

/** A built-in suite by its name, or a user's by its path. */
export async function loadSuite(name: string): Promise<Suite> {
  if (/[/\\]|\.[cm]?[jt]s$/.test(name)) return (await import("./import-suite.ts")).importSuite(name);
  return lookUp("suite", name, SUITES)();
}
