// What judging nlogonia's longest message costs beside the DUT's own time. Needs Linux, gcc and a build.
import { execFileSync, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { childrenOf, procFile } from "./processes.mjs";
import { here, MAIN, scratch } from "./support.mjs";

const ROUNDS = 3;
const SAMPLE_MS = 20;
const folder = scratch();
const dut = join(folder, "dut");

async function judge() {
  const args = ["run", "nlogonia", "--exec", `${dut} nlogonia`, "--only", "*.longest", "--out", folder];
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: "ignore" });
  const peaks = new Map();
  let dutMs = 0;
  const watch = setInterval(() => {
    const workers = childrenOf(child.pid);
    for (const pid of [child.pid, ...workers]) {
      const kilobytes = /VmHWM:\s*(\d+)/.exec(procFile(pid, "status"))?.[1];
      if (kilobytes) peaks.set(pid, (kilobytes * 1024) / 1e6);
    }
    // The DUT's own time is what it spent on a core or waiting for one, but not waiting for us.
    for (const pid of workers.flatMap(childrenOf)) {
      const [runningNs, waitingNs = 0] = procFile(pid, "schedstat").split(" ").map(Number);
      dutMs = Math.max(dutMs, (runningNs + waitingNs) / 1e6);
    }
  }, SAMPLE_MS);
  await new Promise((resolve) => child.once("exit", resolve));
  clearInterval(watch);
  const { results } = JSON.parse(readFileSync(join(folder, "report.json"), "utf8"));
  const { verdict, message, durationMs } = results.find(({ id }) => id.endsWith(".longest"));
  if (verdict !== "pass") throw new Error(`${verdict}: ${message}`);
  return { durationMs, dutMs, megabytes: [...peaks.values()].reduce((sum, each) => sum + each, 0) };
}

execFileSync("gcc", ["-O2", "-o", dut, here("../tests/interop/duts/exercises.c")]);
const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;
for (let round = 0; round < ROUNDS; round++) {
  const { durationMs, dutMs, megabytes } = await judge();
  console.log(
    `the rule took ${seconds(durationMs)} and the DUT ${seconds(dutMs)}: ${seconds(durationMs - dutMs)} added;`,
    `${Math.round(megabytes)} MB at most, for the command and its worker together`,
  );
}
