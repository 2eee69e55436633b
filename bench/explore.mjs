// Explores each reference role, in memory and in virtual time: node bench/explore.mjs [RUNS] [SUITE] [PROFILE]
import { VirtualClock } from "../dist/core/clock.js";
import { roleOf, settingsOf } from "../dist/core/suite.js";
import { FAULT_KINDS } from "../dist/core/transfer.js";
import { memoryDut } from "../dist/drivers/memory.js";
import { painter } from "../dist/reports/terminal.js";
import { loadSuite } from "../dist/runner/load-suite.js";
import { SUITES } from "../dist/suites/index.js";
import { trialLines } from "../dist/tools/explore/report.js";
import { Explorer } from "../dist/tools/explore/search.js";

const [runs = 1000, onlySuite, onlyProfile] = process.argv.slice(2);

for (const suite of await Promise.all((onlySuite ? [onlySuite] : Object.keys(SUITES)).map(loadSuite))) {
  for (const profile of onlyProfile ? [onlyProfile] : suite.transfer ? Object.keys(suite.profiles) : []) {
    const settings = settingsOf(suite, profile);
    const { sender, receiver } = suite.transfer(settings);
    for (const role of [...new Set([sender, receiver])].map((name) => roleOf(suite, name))) {
      const duts = { [role.name]: memoryDut(role.reference, settings) };
      const plan = { suite, profile, set: {}, duts, seed: 1, jobs: 1, clock: new VirtualClock() };
      const explorer = new Explorer(plan, role, new AbortController().signal);
      const clean = await explorer.calibrate();
      const limits = { runs: Number(runs), forMs: Infinity, kinds: FAULT_KINDS };
      const failed = clean.failure ? clean : (await explorer.search(clean, limits))?.trial;
      const faults = [...explorer.faults.values()].reduce((sum, each) => sum + each, 0);
      const found = failed ? "a failure" : `nothing found, ${explorer.unrepeated.length} unrepeated`;
      console.log(`${suite.name} ${profile} ${role.name}: ${explorer.runs} runs, ${faults} faults, ${found}`);
      if (!failed) continue;
      console.log(trialLines(failed, painter(false)).join("\n"));
      process.exitCode = 1;
    }
  }
}
