import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { runnerImport } from "vite";
import { defineSuite, type SuiteDefinition } from "../core/define-suite.ts";
import type { Suite } from "../core/suite.ts";
import { messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";

const API = new URL("../api/index.js", import.meta.url).href;
const KEY = "linkproof:api";

/** A module that hands on our own exports. Given their file, vite would evaluate it a second time. */
async function apiModule(): Promise<string> {
  const api: object = await import(API);
  Reflect.set(globalThis, Symbol.for(KEY), api);
  return `export const { ${Object.keys(api).join(", ")} } = globalThis[Symbol.for("${KEY}")];`;
}

/** The default export of a user's TypeScript or JavaScript file. */
export async function importSuite(path: string): Promise<Suite> {
  if (!existsSync(path)) throw new UsageError(`${path}: there is no such file.`);
  // Verdicts are told by their classes, so the file must get this very copy of linkproof.
  const sameCopy = {
    name: "linkproof",
    enforce: "pre" as const,
    resolveId: (id: string) => (id === "linkproof" ? `\0${KEY}` : undefined),
    load: (id: string) => (id === `\0${KEY}` ? apiModule() : undefined),
  };
  try {
    const config = {
      plugins: [sameCopy],
      logLevel: "silent" as const,
      environments: { inline: { resolve: { noExternal: ["linkproof"] } } },
    };
    const { module } = await runnerImport<{ default?: SuiteDefinition<object, object> }>(
      resolve(path),
      config,
    );
    if (!module.default)
      throw new UsageError("it has no default export. End it with: export default defineSuite({ … })");
    return defineSuite(module.default);
  } catch (error) {
    throw new UsageError(`${path}: ${stripVTControlCharacters(messageOf(error)).trim()}`);
  }
}
