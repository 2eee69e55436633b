import { join } from "node:path";
import { type Role, roleOf, settingsOf } from "../core/suite.ts";
import { count, printable, seconds, shellWord } from "../core/text.ts";
import { FAULT_KINDS, type FaultKind } from "../core/transfer.ts";
import { UsageError } from "../core/usage.ts";
import { BenchError } from "../core/verdict.ts";
import { fieldLines } from "../reports/terminal.ts";
import { resolveTarget } from "../runner/resolve.ts";
import { SUITES } from "../suites/index.ts";
import { type Replay, readReplay, replayText } from "../tools/explore/replay-file.ts";
import { headline, trialLines } from "../tools/explore/report.ts";
import { type ExplorePlan, Explorer, type Finding } from "../tools/explore/search.ts";
import { isDoubtful, type Trial } from "../tools/explore/trial.ts";
import { outputFolder } from "../tools/output-folder.ts";
import { transferOf } from "../tools/transfer.ts";
import { paint, StatusLine } from "./progress.ts";
import { type Flags, type GivenTarget, givenTarget } from "./target.ts";

const DEFAULT_RUNS = 100;
const SEARCH_FLAG = /^--(runs|for|faults|jobs|seed)(=|$)/;

export type ExploreFlags = Flags & { runs?: number; for?: number; faults?: FaultKind[]; replay?: string };

/** The target, with what a replay file fixes beneath the typed flags. */
async function targetFor(
  replay: Replay,
  suite: string | undefined,
  flags: ExploreFlags,
): Promise<GivenTarget> {
  const clash = (["runs", "for", "faults", "seed"] as const).find((name) => flags[name] !== undefined);
  if (clash) throw new UsageError(`--${clash} does not go with --replay, whose file says what to run.`);
  const set = [...Object.entries(replay.set).map((pair) => pair.join("=")), ...[flags.set ?? []].flat()];
  const fixed = { profile: replay.profile, role: replay.role, ...flags, seed: replay.seed, set };
  // A suite of the user's own is named by the command line or the target file.
  const isOurs = Object.hasOwn(SUITES, replay.suite);
  const given = await givenTarget(suite ?? (isOurs ? replay.suite : undefined), fixed);
  if (given.suite.name === replay.suite && fixed.role === replay.role) return given;
  throw new UsageError(`${flags.replay} was saved for the ${replay.role} of ${replay.suite}.`);
}

function replayCommand(path: string): string {
  const words = process.argv.slice(2);
  const kept = words.filter((word, at) => {
    const before = words[at - 1] ?? "";
    return !SEARCH_FLAG.test(word) && !(SEARCH_FLAG.test(before) && !before.includes("="));
  });
  return ["linkproof", ...kept, "--replay", path].map(shellWord).join(" ");
}

const exitOf = (trial: Trial): number => (isDoubtful(trial) ? 3 : trial.failure ? 1 : 0);

function trialReport(name: string, trial: Trial, when: string): string {
  const verdict = isDoubtful(trial) ? "inconclusive" : trial.failure ? "fail" : "pass";
  const title = `${paint(verdict, verdict.toUpperCase())} ${paint("bold", name)}: ${headline(trial)}, ${when}`;
  const stall = `The host stalled for ${seconds(trial.stalledMs ?? 0)}, which may be the cause.`;
  return [
    title,
    ...trialLines(trial, paint),
    ...(isDoubtful(trial) ? fieldLines(paint, "Note", stall) : []),
  ].join("\n");
}

interface Job {
  plan: ExplorePlan;
  flags: ExploreFlags;
  replay?: Replay;
  out: string;
  signal: AbortSignal;
}

/** Gives the exit code. */
async function exploreRole(role: Role, { plan, flags, replay, out, signal }: Job): Promise<number> {
  const name = `${plan.suite.name} ${role.name}`;
  const explorer = new Explorer(plan, role, signal);
  const save = replay ? undefined : outputFolder(out);
  const runs = flags.runs ?? (flags.for === undefined ? DEFAULT_RUNS : Number.POSITIVE_INFINITY);
  const began = Date.now();
  const tally = () => {
    const faults = [...explorer.faults.values()].reduce((sum, each) => sum + each, 0);
    return `${count(explorer.runs, "run")} with ${count(faults, "fault")} in ${seconds(Date.now() - began)}`;
  };
  const status = new StatusLine(() => {
    const { shrunkTo } = explorer;
    return `${name}: ${replay ? "replaying" : tally()}${shrunkTo ? `; shrinking a failure of ${count(shrunkTo, "fault")}` : ""}`;
  });
  const keep = ({ run, trial }: Finding) => {
    const file = `${plan.suite.name}.${role.name}.seed${plan.seed}.run${run}.replay.json`;
    save?.(file, replayText(plan, role.name, explorer.payload, trial));
    return fieldLines(paint, "Replay", replayCommand(join(out, file))).join("\n");
  };
  try {
    const clean = await explorer.calibrate(replay?.payload);
    if (clean.failure) {
      status.print(trialReport(name, clean, "with no fault at all"));
      status.print(`There is nothing to explore yet. "linkproof run" says which rules the DUT breaks.`);
      return exitOf(clean);
    }
    for (const note of [explorer.warpNote ?? [], clean.notes].flat())
      status.print(`Note: ${printable(note)}`);
    if (explorer.payload.plain && !replay)
      status.print("Note: A file of all byte values did not arrive, so the files are plain text.");
    if (replay) {
      const again = await explorer.replay(replay.faults);
      status.print(
        trialReport(name, again, `with ${again.applied.length} of ${count(replay.faults.length, "fault")}`),
      );
      return exitOf(again);
    }
    const kinds = flags.faults ?? FAULT_KINDS;
    const finding = await explorer.search(clean, {
      runs,
      kinds,
      forMs: flags.for ?? Number.POSITIVE_INFINITY,
    });
    for (const suspect of explorer.unrepeated)
      status.print(`Note: Run ${suspect.run} failed, but not when it was tried again.\n${keep(suspect)}`);
    if (finding) {
      const { run, trial, faultsAtFirst } = finding;
      const shrunk = `${count(trial.applied.length, "fault")} (shrunk from ${faultsAtFirst})`;
      status.print(`${trialReport(name, trial, `in run ${run}, with ${shrunk}`)}\n${keep(finding)}`);
      return exitOf(trial);
    }
    if (explorer.faults.size === 0)
      throw new BenchError(
        `No fault could be applied in ${count(explorer.runs, "run")}, so nothing was explored.`,
      );
    const byKind = kinds.map((kind) => `${kind} ${explorer.faults.get(kind) ?? 0}`).join(", ");
    status.print(`${paint("pass", "PASS")} ${paint("bold", name)}: nothing found by ${tally()} (${byKind})`);
    return 0;
  } catch (error) {
    if (signal.aborted) status.print(`${name}: interrupted after ${tally()}`);
    throw error;
  } finally {
    status.end();
  }
}

export async function explore(
  suiteName: string | undefined,
  flags: ExploreFlags,
  signal: AbortSignal,
): Promise<number> {
  const replay = flags.replay === undefined ? undefined : readReplay(flags.replay);
  const { suite, target, placeOf } = await (replay
    ? targetFor(replay, suiteName, flags)
    : givenTarget(suiteName, flags));
  transferOf(suite, settingsOf(suite));
  const plan = resolveTarget(suite, target, { placeOf });
  const exits: number[] = [];
  for (const [name, dut] of Object.entries(plan.duts)) {
    const job = { plan, flags, replay, signal, out: target.out ?? "linkproof-report" };
    exits.push(await exploreRole(roleOf(suite, name), job).finally(() => dut.close()));
  }
  return exits.includes(1) ? 1 : Math.max(...exits);
}
