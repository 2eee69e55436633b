import { join } from "node:path";
import { expect, test } from "vitest";
import { shellWord } from "../../core/text.ts";
import { linkproof, ROOT, scratchFolders } from "../support/cli.ts";
import { reasonsFor, resultOf, rulesWith } from "../support/memory.ts";

const scratch = scratchFolders();
const program = [process.execPath, join(ROOT, "tests/interop/crsf-program.mjs")].map(shellWord).join(" ");

async function judge(role, ...flags) {
  const exec = `${program} ${role} {peer.port} {out}`;
  return (await linkproof(["run", "crsf", "--role", role, "--exec", exec, ...flags], { cwd: scratch() }))
    .record;
}

test("the npm package crsf is a source of the current edition", async () => {
  const brief = ["--set", "listen-time=500ms"];
  const current = await judge("source", "--profile", "current", ...brief);
  expect(rulesWith(current, "pass")).toEqual(["crc", "field-range", "frame-format", "payload-size"]);
  const rev07 = await judge("source", ...brief);
  expect(rulesWith(rev07, "fail")).toEqual(["payload-size"]);
  expect(resultOf(rev07, "payload-size").expected).toMatch(/heartbeat/);
});

test("the npm package crsf takes our RC frames as a sink, and recovers from our faults", async () => {
  const record = await judge("sink", "--allow-writes", "--set", "simulator=true", "--profile", "current");
  expect(reasonsFor(record, "fail", "warn", "inconclusive", "skip", "error")).toEqual([]);
});
