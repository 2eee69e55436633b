// The one test file that the command has vitest run.
import { inject } from "vitest";
import { cleanUpAll } from "../drivers/leftovers.ts";
import { ReportFolder } from "../reports/folder.ts";
import { loadSuite } from "./load-suite.ts";
import { registerRules } from "./register.ts";
import { resolveTarget } from "./resolve.ts";
import { Run } from "./run.ts";

const SAVE_EVERY_MS = 1000;

const { target, out, command, env } = inject("linkproof");
// Programs are to get the user's environment, not the DEV, MODE and TEST that vitest sets.
process.env = env;
const folder = new ReportFolder(out);
const plan = resolveTarget(await loadSuite(target.suite ?? ""), target);
const run = new Run({ ...plan, command, keep: (transcript) => folder.keep(transcript) });
const save = () => folder.save(run.record());

for (const signal of ["SIGINT", "SIGHUP", "SIGTERM"] as const) process.on(signal, () => run.interrupt());
// The command was killed: end the programs that we started, then ourselves.
process.prependListener("disconnect", () => {
  cleanUpAll();
  process.kill(process.pid, "SIGKILL");
});

save();
const saving = setInterval(save, SAVE_EVERY_MS);
registerRules(run, folder.transcripts, () => {
  clearInterval(saving);
  save();
});
