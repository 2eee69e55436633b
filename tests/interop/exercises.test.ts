import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, test } from "vitest";
import { reservePort } from "../../drivers/tcp.ts";
import { background, eventually, listening, virtualPort } from "../support/bench.ts";
import { linkproof, ROOT, requireTools, scratchFolders } from "../support/cli.ts";
import { reasonsFor, rulesWith } from "../support/memory.ts";

requireTools("gcc", "socat", "/usr/bin/python3");

const folder = scratchFolders();
const DUTS = join(ROOT, "tests/interop/duts");
const program = join(folder(), "exercises");
const python = (suite, ...where) => ["/usr/bin/python3", "-S", join(DUTS, "exercises.py"), suite, ...where];

beforeAll(() => execFileSync("gcc", ["-O2", "-o", program, join(DUTS, "exercises.c")]));

const server =
  (...manner) =>
  async (suite, context) => {
    const { port } = await reservePort();
    background(context, python(suite, `${port}`, ...manner));
    await listening(port);
    return ["--connect", `127.0.0.1:${port}`];
  };

const LINKS = {
  "a C program on stdio": async (suite) => ["--exec", `${program} ${suite}`],
  "a Python server that stays up": server(),
  async "a Python device on a serial port"(suite, context) {
    const far = join(folder(), "far");
    const path = await virtualPort(context, folder(), `pty,raw,echo=0,link=${far}`);
    await eventually(() => existsSync(far));
    background(context, python(suite, far));
    return ["--serial", path, "--baud", "921600"];
  },
};

const cases = ["coderace", "nlogonia", "hexcodec"].flatMap((suite) =>
  Object.keys(LINKS).map((link) => [suite, link]),
);

test.concurrent.for(cases)("%s passes %s", async ([suite, link], context) => {
  const shorter = suite === "nlogonia" && link.includes("Python") ? ["--set", "max-size=20000"] : [];
  const args = ["run", suite, ...(await LINKS[link](suite, context)), ...shorter];
  const { code, record } = await linkproof(args, { cwd: folder() });
  context.expect(reasonsFor(record, "fail", "warn", "inconclusive", "error")).toEqual([]);
  const neverEnds = suite === "hexcodec" && link.includes("device");
  context.expect(rulesWith(record, "skip")).toEqual(neverEnds ? ["terminates"] : []);
  context.expect(code).toBe(0);
});

test.concurrent.for([
  ["accepts only once", "once"],
  ["waits for the end of its input", "whole"],
])("coderace passes a server that %s", async ([, manner], context) => {
  const args = ["run", "coderace", ...(await server(manner)("coderace", context)), "--only", "*.fields"];
  const { record } = await linkproof([...args, "--set", "time-limit=3s"], { cwd: folder() });
  context.expect(rulesWith(record, "pass")).toEqual(["example", "fields"]);
});
