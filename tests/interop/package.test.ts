import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { ROOT, requireTools, scratchFolders } from "../support/cli.ts";

requireTools("git", "npm", "rx");

const folder = scratchFolders();
// What npm and vitest leave in the environment would tie the new project to this one.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(VITEST|npm_(?!config_registry))/.test(name)),
);

const run = (cwd, program, ...words) =>
  new Promise((resolve) => {
    execFile(
      program,
      words,
      { cwd, env: { ...env, NO_COLOR: "1" }, maxBuffer: 1 << 24 },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, text: stdout + stderr }),
    );
  });

async function succeed(...command) {
  const { code, stdout, text } = await run(...command);
  if (code !== 0) throw new Error(`${command.slice(1).join(" ")} exited with ${code}:\n${text}`);
  return stdout;
}

/** The project's own files in a new folder, so that packing cannot rebuild what other tests are running. */
async function copyOfProject(...more) {
  const copy = folder();
  const files = await succeed(ROOT, "git", "ls-files", "--cached", "--others", "--exclude-standard");
  for (const file of [...files.trim().split("\n"), ...more].filter((each) => existsSync(join(ROOT, each)))) {
    cpSync(join(ROOT, file), join(copy, file), { recursive: true });
  }
  return copy;
}

const SOURCES = {
  async "npm pack's file"() {
    const copy = await copyOfProject("dist");
    const manifest = JSON.parse(readFileSync(join(copy, "package.json"), "utf8"));
    writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
    return join(copy, (await succeed(copy, "npm", "pack", "--silent")).trim());
  },
  async "a git URL"() {
    const copy = await copyOfProject();
    await succeed(copy, "git", "init", "--quiet");
    await succeed(copy, "git", "add", "--all");
    await succeed(
      copy,
      "git",
      "-c",
      "user.name=test",
      "-c",
      "user.email=test@localhost",
      "commit",
      "-qm",
      "All",
    );
    return `git+file://${copy}`;
  },
};

describe.concurrent.for(Object.keys(SOURCES))("installed from %s", (source) => {
  test("it runs the demo, a real DUT and a custom suite", async ({ expect }) => {
    const project = join(folder(), "projeto de João");
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
    await succeed(
      project,
      "npm",
      "install",
      "--prefer-offline",
      "--no-audit",
      "--no-fund",
      await SOURCES[source](),
    );
    const bin = (name) => join(project, "node_modules/.bin", name);

    expect(
      readdirSync(join(project, "node_modules/linkproof"))
        .filter((name) => name !== "node_modules")
        .sort(),
    ).toEqual(["LICENSE", "README.md", "dist", "native", "package.json", "target.schema.json", "vectors"]);
    expect(await succeed(project, bin("linkproof"), "demo")).toContain("FAIL xmodem.receiver.duplicate");
    const rx = [
      "run",
      "xmodem",
      "--role",
      "receiver",
      "--exec",
      "rx -c {out}",
      "--only",
      "*.duplicate",
      "--warp",
      "4",
    ];
    expect(await succeed(project, bin("linkproof"), ...rx)).toMatch(/2 pass/);

    cpSync(join(ROOT, "examples/custom-suite"), project, { recursive: true });
    const faulty = await run(
      project,
      bin("linkproof"),
      "run",
      "./thermo.ts",
      "--exec",
      "node device.mjs --trusting",
    );
    expect([faulty.code, faulty.text]).toEqual([1, expect.stringContaining("FAIL thermo.device.bad-check")]);
    expect(await succeed(project, bin("vitest"), "run", "-t", "bad-check")).toMatch(/1 passed \| 2 skipped/);
  });
});
