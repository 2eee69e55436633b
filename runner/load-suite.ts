import { readdirSync } from "node:fs";
import type { Suite } from "../core/suite.ts";
import { lookUp } from "../core/usage.ts";

const ROOT = new URL("../suites/", import.meta.url);
const INDEX = import.meta.url.endsWith(".ts") ? "index.ts" : "index.js";

const loader = (name: string) => async (): Promise<Suite> =>
  (await import(new URL(`${name}/${INDEX}`, ROOT).href))[
    name.replace(/-(.)/g, (_, letter) => letter.toUpperCase())
  ];

export const SUITES = Object.fromEntries(
  readdirSync(ROOT, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? [[entry.name, loader(entry.name)]] : [],
  ),
);

/** A built-in suite by its name, or a user's by its path. */
export async function loadSuite(name: string): Promise<Suite> {
  if (/[/\\]|\.[cm]?[jt]s$/.test(name)) return (await import("./import-suite.ts")).importSuite(name);
  return lookUp("suite", name, SUITES)();
}
