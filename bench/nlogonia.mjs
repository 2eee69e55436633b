// What judging nlogonia's longest message costs beside the DUT's own time. Needs Linux, gcc and a build.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROUNDS = 5;
const MS_PER_TICK = 10;
const root = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "linkproof-bench-"));
const dut = join(folder, "dut");
const input = join(folder, "input");
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const sum = (map) => [...map.values()].reduce((total, each) => total + each, 0);

function proc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return "";
  }
}

/** Judges `command`, and sums the peak memory of linkproof's own processes: the command and its worker. */
async function judge(command) {
  const args = ["run", "nlogonia", "--exec", command, "--only", "*.longest", "--out", join(folder, "report")];
  const began = performance.now();
  const child = spawn(process.execPath, [join(root, "dist/cli/main.js"), ...args], { stdio: "ignore" });
  const peaks = new Map();
  const processorMs = new Map();
  const watch = setInterval(() => {
    for (const pid of [child.pid, ...proc(child.pid, `task/${child.pid}/children`).split(" ")]) {
      const kilobytes = /VmHWM:\s*(\d+)/.exec(proc(pid, "status"))?.[1];
      const [user, system] = proc(pid, "stat").split(") ")[1]?.split(" ").slice(11) ?? [];
      if (kilobytes && user) processorMs.set(pid, (Number(user) + Number(system)) * MS_PER_TICK);
      if (kilobytes) peaks.set(pid, (kilobytes * 1024) / 1e6);
    }
  }, 20);
  await new Promise((resolve) => child.once("exit", resolve));
  const commandMs = performance.now() - began;
  clearInterval(watch);
  const { results } = JSON.parse(readFileSync(join(folder, "report/report.json"), "utf8"));
  const { verdict, message, durationMs } = results.find(({ id }) => id.endsWith(".longest"));
  if (verdict !== "pass") throw new Error(`${verdict}: ${message}`);
  return {
    commandMs,
    ruleMs: durationMs,
    megabytes: sum(peaks),
    processorMs: sum(processorMs),
  };
}

function alone() {
  const file = openSync(input, "r");
  const began = performance.now();
  // As linkproof runs it, at a lower priority.
  spawnSync("nice", ["-n", "10", dut, "nlogonia"], { stdio: [file, "ignore", "ignore"] });
  closeSync(file);
  return performance.now() - began;
}

try {
  execFileSync("gcc", ["-O2", "-o", dut, join(root, "tests/interop/duts/exercises.c")]);
  await judge(`sh -c 'tee ${input} | ${dut} nlogonia'`);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push({ ...(await judge(`${dut} nlogonia`)), dutMs: alone() });
  const middle = (key) => median(rounds.map((round) => round[key]));
  const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;
  console.log(
    `input:              ${(statSync(input).size / 1e6).toFixed(1)} MB; medians of ${ROUNDS} rounds`,
  );
  console.log(`the DUT alone:      ${seconds(middle("dutMs"))}`);
  console.log(`the rule adds:      ${seconds(middle("ruleMs") - middle("dutMs"))}`);
  console.log(
    `the command adds:   ${seconds(middle("commandMs") - middle("dutMs"))}, start-up and report included`,
  );
  console.log(`its processor time: ${seconds(middle("processorMs"))}`);
  console.log(`most memory:        ${Math.round(Math.max(...rounds.map((round) => round.megabytes)))} MB`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
