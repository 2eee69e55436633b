import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const MAIN = here("../dist/cli/main.js");

/** A folder that is gone when the benchmark ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "linkproof-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const root = scratch();

/** Runs the built command in a new folder. Times are in seconds. */
export async function linkproof(...args) {
  const cwd = mkdtempSync(join(root, "run-"));
  const began = performance.now();
  const elapsed = () => (performance.now() - began) / 1000;
  const child = spawn(process.execPath, [MAIN, ...args], { cwd, stdio: ["ignore", "pipe", "inherit"] });
  let firstOutput;
  child.stdout.on("data", () => {
    firstOutput ??= elapsed();
  });
  const code = await new Promise((resolve) => child.once("close", resolve));
  const record = () => JSON.parse(readFileSync(join(cwd, "linkproof-report/report.json"), "utf8"));
  return { code, cwd, seconds: elapsed(), firstOutput, record };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The results of `times` calls, one after another. */
export async function repeat(times, measure) {
  const results = [];
  while (results.length < times) results.push(await measure());
  return results;
}

export const verdictsOf = ({ results }) => results.map(({ id, verdict }) => `${id} ${verdict}`).join("\n");
