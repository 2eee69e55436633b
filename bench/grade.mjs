// Time and memory of `linkproof grade` on classes of typical FEUP submissions, both roles, all rules.
// Usage: node bench/grade.mjs [SIZE...]   (default: 10 100). Needs Linux, Bubblewrap, make and a C compiler.
import { spawn } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, loadavg } from "node:os";
import { join } from "node:path";
import { childrenOf, procFile } from "./processes.mjs";
import { here, MAIN, scratch } from "./support.mjs";

/** Each habit comes about as often as in public submissions. */
const habitsOf = (n) => ({
  POLLS: n % 4 === 1,
  STORES_REPEATS: n % 10 < 3,
  IGNORES_REJ: n % 10 === 7,
  SETS_ONCE: n % 5 !== 0,
  DISC_ADDRESS: n % 2 ? 3 : 1,
});

/** The memory of a process and all its descendants, with shared pages counted once. */
function mebibytes(pid) {
  const own = Number(/^Pss:\s*(\d+)/m.exec(procFile(pid, "smaps_rollup"))?.[1] ?? 0) / 1024;
  return childrenOf(pid).reduce((sum, child) => sum + mebibytes(child), own);
}

async function grade(folder, names) {
  const began = performance.now();
  const args = [MAIN, "grade", "--target", here("../examples/class.yaml"), ...names];
  const child = spawn(process.execPath, args, { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  let peak = 0;
  const sampling = setInterval(() => {
    peak = Math.max(peak, mebibytes(child.pid));
  }, 1000);
  const code = await new Promise((resolve) => child.once("exit", resolve));
  clearInterval(sampling);
  if (code !== 0 && code !== 3) throw new Error(`linkproof grade exited with ${code}`);
  return { seconds: (performance.now() - began) / 1000, peak };
}

/** Submissions with the same habits must get the same verdicts. */
function steadiness(folder, names) {
  const byHabits = new Map();
  let [flagged, odd] = [0, 0];
  for (const [n, name] of names.entries()) {
    const read = (file) =>
      JSON.parse(readFileSync(join(folder, "linkproof-grades/submissions", name, file), "utf8"));
    const verdicts = String(read("report.json").results.map(({ verdict }) => verdict));
    const key = JSON.stringify({ ...habitsOf(n), POLLS: undefined });
    if (read("results.json").extra_data.status !== "graded") flagged++;
    else if (!byHabits.has(key)) byHabits.set(key, verdicts);
    else if (byHabits.get(key) !== verdicts) odd++;
  }
  return `${flagged} flagged, ${odd} unlike their twins`;
}

console.log(
  `${availableParallelism()} cores, load ${loadavg()[0].toFixed(1)}, Node ${process.versions.node}`,
);
for (const size of process.argv.length > 2 ? process.argv.slice(2).map(Number) : [10, 100]) {
  const folder = scratch();
  const names = Array.from({ length: size }, (_, n) => `group-${n + 1}`);
  for (const [n, name] of names.entries()) {
    cpSync(here("submission"), join(folder, name), { recursive: true });
    const lines = Object.entries(habitsOf(n)).map(([habit, value]) => `#define ${habit} ${Number(value)}\n`);
    writeFileSync(join(folder, name, "habits.h"), lines.join(""));
  }
  const { seconds, peak } = await grade(folder, names);
  const figures = `${seconds.toFixed(0)} s, ${(seconds / size).toFixed(1)} s each, ${peak.toFixed(0)} MiB at most`;
  const checks = steadiness(folder, names);
  const again = await grade(folder, names);
  console.log(`${size} submissions: ${figures}; ${checks}; again, unchanged: ${again.seconds.toFixed(0)} s`);
}
