import { fromHex, showBytes } from "../core/bytes.ts";
import type { TranscriptEvent } from "../core/record.ts";
import { printable, shorten } from "../core/text.ts";

const RUNG_WIDTH = 30;

export const timeOf = ({ at }: { at: number }): string => `${(at / 1000).toFixed(3)} s`;

/** The events that lead up to the offending one, or else the last ones. */
export function excerpt(events: readonly TranscriptEvent[], most = 8): TranscriptEvent[] {
  const offending = events.findIndex((event) => event.offending);
  const over = events.findIndex((event) => event.leaving);
  const end = offending >= 0 ? offending + 1 : over >= 0 ? over : events.length;
  return events.slice(Math.max(0, end - most), end);
}

function rung({ from, label, link }: TranscriptEvent): string {
  const text = ` ${shorten(printable(link ? `${link}: ${label}` : label), RUNG_WIDTH - 6)} `;
  return from === "dut"
    ? `|<-${text.padEnd(RUNG_WIDTH - 2, "-")}|`
    : `|--${text.padEnd(RUNG_WIDTH - 3, "-")}>|`;
}

/** A ladder diagram in plain text: linkproof on the left, the DUT on the right. */
export function textLadder(events: readonly TranscriptEvent[]): string[] {
  const lines = events.flatMap((event) => {
    const time = timeOf(event).padStart(10);
    const remarks = [
      event.fault && `fault: ${event.fault}`,
      event.problem,
      event.offending && "this breaks the rule",
    ];
    const row =
      event.from === "bench"
        ? `${time}  |  (${shorten(printable(event.label), 100)})`
        : `${time}  ${rung(event)}  ${showBytes(fromHex(event.hex ?? ""), 9)}`;
    const said = remarks.filter(Boolean).join("; ");
    return said ? [row, `${" ".repeat(12)}|   ^ ${printable(said)}`] : [row];
  });
  return [`${" ".repeat(8)}${"linkproof".padEnd(RUNG_WIDTH + 4)}DUT`, ...lines];
}
