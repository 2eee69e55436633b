import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";
import { onPath } from "../../drivers/command.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = join(ROOT, "dist/cli/main.js");

/** Call at the top of a test file; the returned function makes folders that are removed after it. */
export function scratchFolders() {
  const made = [];
  afterAll(() => {
    for (const folder of made) rmSync(folder, { recursive: true, force: true });
  });
  return () => {
    made.push(mkdtempSync(join(tmpdir(), "linkproof-test-")));
    return made.at(-1);
  };
}

/** Starts the built command in `cwd`. `done` gives its exit code, its output and the record, if it wrote one. */
export function startLinkproof(args, { cwd, env, input } = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], {
    cwd,
    env: { ...process.env, NO_COLOR: "1", ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin.on("error", () => {}).end(input);
  const done = new Promise((resolve) => child.once("close", resolve)).then((code) => {
    const path = join(cwd ?? ".", "linkproof-report/report.json");
    return { code, ...output, record: existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined };
  });
  return { child, output, done };
}

export const linkproof = (args, options) => startLinkproof(args, options).done;

/** A missing tool fails the tests that need it; it never skips them. */
export function requireTools(...tools) {
  const missing = tools.filter((tool) => !(tool.startsWith("/") ? existsSync(tool) : onPath(tool)));
  if (missing.length > 0)
    throw new Error(`These tests need ${missing.join(", ")}; .ci/packages lists what to install.`);
}
