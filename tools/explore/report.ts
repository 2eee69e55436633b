import type { TranscriptEvent } from "../../core/record.ts";
import { printable } from "../../core/text.ts";
import { textLadder } from "../../reports/ladder.ts";
import type { Paint } from "../../reports/terminal.ts";
import { lastLines } from "../watching.ts";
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

export const field = (paint: Paint, name: string, text: string): string =>
  `  ${paint("dim", name.padEnd(9))}${printable(text)}`;

/** A transfer as a bug report: what went wrong, if anything, the faults, and the ladder. */
export function trialLines({ failure, applied, events, output }: Trial, paint: Paint): string[] {
  const list = (name: string, texts: readonly (string | undefined)[]) =>
    texts.flatMap((text, index) => (text ? [field(paint, index === 0 ? name : "", text)] : []));
  return [
    ...list("Expected", [failure?.expected]),
    ...list("Observed", [failure?.observed]),
    ...list("Claim", [failure?.claim]),
    ...list(
      "Faults",
      applied.map(({ what }, index) => `${index + 1}. ${what}`),
    ),
    "",
    ...textLadder(telling(events)),
    "",
    ...list("Printed", lastLines(output)),
  ];
}

export const headline = ({ failure }: Trial): string =>
  !failure
    ? "the file arrived whole"
    : failure.claim
      ? "the DUT claimed success with wrong data"
      : "the file did not arrive";
