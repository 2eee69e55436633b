import type { TranscriptEvent } from "../../core/record.ts";
import { textLadder } from "../../reports/ladder.ts";
import { fieldLines, lastLines, type Paint } from "../../reports/terminal.ts";
import type { Trial } from "./trial.ts";

const BEFORE_FAULT = 3;
const AFTER_FAULT = 8;
const LAST_EVENTS = 6;

/** The events around each fault, and the last ones. */
function telling(events: readonly TranscriptEvent[]): TranscriptEvent[] {
  const faults = events.flatMap(({ fault }, index) => (fault ? [index] : []));
  const isKept = (index: number) =>
    index >= events.length - LAST_EVENTS ||
    faults.some((at) => index >= at - BEFORE_FAULT && index <= at + AFTER_FAULT);
  return events.flatMap((event, index): TranscriptEvent[] => {
    if (isKept(index)) return [event];
    return isKept(index + 1) ? [{ at: event.at, from: "bench", label: "frames left out" }] : [];
  });
}

/** A transfer as a bug report: what went wrong, if anything, the faults, and the ladder. */
export function trialLines({ failure, applied, events, output }: Trial, paint: Paint): string[] {
  return [
    ...fieldLines(paint, "Expected", failure?.expected),
    ...fieldLines(paint, "Observed", failure?.observed),
    ...fieldLines(paint, "Claim", failure?.claim),
    ...fieldLines(paint, "Faults", ...applied.map(({ what }, index) => `${index + 1}. ${what}`)),
    "",
    ...textLadder(telling(events)),
    "",
    ...fieldLines(paint, "Printed", ...lastLines(output)),
  ];
}

export function headline({ failure }: Trial): string {
  if (!failure) return "the file arrived whole";
  return failure.claim ? "the DUT claimed success with wrong data" : "the file did not arrive";
}
