import type { Outcome } from "../core/record.ts";
import { seconds } from "../core/text.ts";
import type { Attempt } from "./attempt.ts";

const SLOWER_BY = 4;

/** A rule's attempts, and the one that gives the verdict. */
export interface Examination {
  attempts: Attempt[];
  deciding: Attempt;
  /** How many were tries at the same thing: another dialect, or a speed that proved too high, is none. */
  tries: number;
}

export const isBroken = ({ verdict }: Outcome): boolean => verdict === "fail" || verdict === "warn";

function nextWarpedSpeed(last: Attempt, before: Attempt | undefined): number | undefined {
  // Silence may come from a timer that the warp does not reach, which only real time can show.
  if (last.restsOnSilence) return 1;
  const isPass = last.outcome.verdict === "pass";
  const wasSeenTwice = before?.outcome.verdict === last.outcome.verdict && !last.stalledMs && !last.doubtful;
  const isSure = isPass
    ? !last.mayHaveMissed
    : last.events.length === 0 || last.isClearOfTiming || wasSeenTwice;
  return isSure ? undefined : Math.max(1, Math.floor(last.speed / SLOWER_BY));
}

/** The speed at which a rule must be tried once more, if its attempts so far leave doubt. */
export function nextSpeed(attempts: readonly Attempt[]): number | undefined {
  const [last, before] = attempts.toReversed();
  if (!last) return undefined;
  if (last.speed > 1) return nextWarpedSpeed(last, before);
  const wasStalled = last.stalledMs !== undefined && last.outcome.verdict !== "pass" && !last.isClearOfTiming;
  const isSecondTry = before !== undefined && (before.speed === 1 || (before.doubtful && !last.stalledMs));
  return (last.doubtful || wasStalled) && !isSecondTry ? 1 : undefined;
}

/** Wrong bytes that came twice are proof even on a busy host; silence on one is not. */
export function outcomeOf({ attempts, deciding }: Examination): Outcome {
  const { outcome, doubtful, stalledMs, wasCrowded } = deciding;
  const wasNeverQuiet = attempts.every((each) => each.stalledMs || each.speed > 1);
  if (!isBroken(outcome) || !doubtful || !stalledMs || !wasNeverQuiet) return outcome;
  const cause = wasCrowded
    ? "the program waited for a core most of the time. Try --jobs 1 on an idle host"
    : `the host stalled for ${seconds(stalledMs)}. Try --jobs 1`;
  return { verdict: "inconclusive", message: `Not decidable: ${cause}. ${outcome.message}` };
}
