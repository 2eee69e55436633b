import { setMaxListeners } from "node:events";
import type { Bench, SessionFiles } from "../core/bench.ts";
import { type Clock, within } from "../core/clock.ts";
import { diagnose } from "../core/diagnosis.ts";
import type { Dut, Epilogue, StartOptions } from "../core/dut.ts";
import type { Codec, Frame } from "../core/frame.ts";
import { Random } from "../core/random.ts";
import { INTERRUPTED, type Outcome, type TranscriptEvent } from "../core/record.ts";
import type { Rule } from "../core/suite.ts";
import { messageOf, seconds } from "../core/text.ts";
import { Transcript } from "../core/transcript.ts";
import { BenchError, NotApplicable, NotReady, Undecided, Violation } from "../core/verdict.ts";
import { whenAborted } from "../drivers/time-limit.ts";
import { type HostEffects, hostEffects, watchForDelays } from "./host.ts";
import { LiveSession, type SessionContext } from "./session.ts";

/** No rule waits this long; it bounds one that a DUT could keep going for ever. */
const LONGEST_ATTEMPT_MS = 30 * 60_000;
/** How long a rule that was told to stop may take over it. */
const WINDING_UP_MS = 10_000;

const OVER = new Undecided("The attempt is over.");

export interface AttemptPlan
  extends Pick<SessionContext, "storage" | "parting" | "guardFor">,
    Pick<StartOptions, "afterTrouble" | "needsCore"> {
  rule: Rule;
  dut: Dut;
  profile: string;
  settings: object;
  dialect: object;
  seed: number;
  allowWrites: boolean;
  clock: Clock;
  signal: AbortSignal;
}

export interface Attempt extends HostEffects {
  outcome: Outcome;
  /** Another attempt might end otherwise. */
  doubtful: boolean;
  restsOnSilence: boolean;
  /** The DUT never got as far as the rule's subject. */
  notReady: boolean;
  /** The exchange worked in `dialect`. */
  established: boolean;
  dialect: object;
  durationMs: number;
  speed: number;
  cpuDemand: number;
  events: TranscriptEvent[];
  output?: string;
}

function outcomeOf(error: unknown, rule: Rule): Outcome {
  if (error instanceof Violation) {
    const { expected, observed, cause } = error.finding;
    return {
      verdict: rule.level === "must" ? "fail" : "warn",
      message: error.message,
      expected,
      observed,
      cause,
    };
  }
  if (error instanceof NotApplicable) return { verdict: "skip", message: error.message };
  if (error instanceof NotReady)
    return { verdict: "inconclusive", message: error.message, blockedBy: "set-up" };
  if (error instanceof Undecided) return { verdict: "inconclusive", message: error.message };
  const blame = error instanceof BenchError ? "" : "The rule or linkproof itself broke: ";
  return { verdict: "error", message: blame + messageOf(error) };
}

/** A rule that waits on something other than its wire must not outlast Ctrl-C or the limit. */
async function untilAbandoned(running: Promise<void>, clock: Clock, signal: AbortSignal): Promise<void> {
  const ended = running.then(() => true);
  await Promise.race([ended, whenAborted(signal)]);
  if (!(await within(clock, WINDING_UP_MS * clock.speed, ended))) throw signal.reason;
}

/** Runs a rule once, on a DUT of its own, and leaves nothing running. */
export async function attempt(plan: AttemptPlan): Promise<Attempt> {
  const { rule, dut, clock } = plan;
  const began = clock.now();
  const transcript = new Transcript(clock);
  const dialect = structuredClone(plan.dialect);
  const notes = new Set<string>();
  const note = (text: string) => void notes.add(text);
  const limit = new AbortController();
  const { signal } = limit;
  setMaxListeners(0, signal);
  const interrupt = () => limit.abort(new Undecided(INTERRUPTED.message));
  plan.signal.addEventListener("abort", interrupt);
  if (plan.signal.aborted) interrupt();
  const cancelLimit = clock.after(LONGEST_ATTEMPT_MS * clock.speed, () =>
    limit.abort(new Undecided(`The rule was still running after ${seconds(LONGEST_ATTEMPT_MS)}.`)),
  );
  const endWatch = watchForDelays(clock);
  let established = false;
  let epilogue: Epilogue = {};
  let session: { end(): Promise<Epilogue> } | undefined;
  const endSession = async () => {
    const ending = session;
    session = undefined;
    epilogue = (await ending?.end()) ?? epilogue;
  };

  const bench: Bench = {
    settings: plan.settings,
    dialect,
    profile: plan.profile,
    random: new Random(plan.seed, rule.id),
    clock,
    dut: dut.traits,
    allowWrites: plan.allowWrites,
    note,
    identify: (key, value) => void Object.assign(dut.record.details, { [key]: value }),
    establish() {
      established = true;
    },
    async start<F extends Frame>(codec: Codec<F>, { files = [], existing = [] }: SessionFiles = {}) {
      await endSession();
      signal.throwIfAborted();
      const instance = await dut.start({
        files,
        existing,
        clock,
        transcript,
        signal,
        afterTrouble: plan.afterTrouble,
        needsCore: plan.needsCore,
      });
      const started = new LiveSession(instance, codec, { ...plan, transcript, signal, note });
      session = started;
      return started;
    },
  };

  let thrown: unknown;
  let outcome: Outcome = { verdict: "pass", message: rule.says };
  const record = (error: unknown) => {
    thrown = signal.aborted ? signal.reason : error;
    outcome = outcomeOf(thrown, rule);
  };
  await untilAbandoned(
    Promise.resolve().then(() => rule.run(bench)),
    clock,
    signal,
  ).catch(record);
  const delays = endWatch();
  await endSession().catch(record);
  cancelLimit();
  plan.signal.removeEventListener("abort", interrupt);
  limit.abort(OVER);

  const violation = [thrown, thrown instanceof NotReady && thrown.cause].find(
    (error) => error instanceof Violation,
  );
  if (violation?.finding.frame) transcript.blame(violation.finding.frame);
  const events = transcript.events();
  if (violation) outcome.cause ??= violation.finding.cause ?? diagnose(events, dut.record.link);
  for (const remark of epilogue.notes ?? []) note(remark);
  const wasMute = violation !== undefined && !events.some(({ from }) => from === "dut");
  const wasUnready = thrown instanceof NotReady || thrown instanceof BenchError;
  const { speed } = clock;
  const { doubtful = false, frame, marginMs } = violation?.finding ?? {};
  // Many short waits for the processor can keep a program from even starting up.
  const mindsCrowding = wasMute || (doubtful && !dut.traits.timesByWallClock);
  const { silences, overruns } = transcript;
  const host = hostEffects({ speed, delays, silences, overruns, epilogue, mindsCrowding, marginMs });
  return {
    outcome: { ...outcome, notes: notes.size > 0 ? [...notes] : undefined },
    ...host,
    doubtful: wasUnready || doubtful || (violation !== undefined && host.wasDrawnOut),
    restsOnSilence: doubtful && !frame,
    notReady: wasUnready || (wasMute && !dut.traits.fresh),
    established: established || outcome.verdict === "pass",
    dialect,
    durationMs: Math.round((clock.now() - began) / speed),
    speed,
    cpuDemand: epilogue.cpuDemand ?? 0,
    events,
    output: epilogue.output,
  };
}
