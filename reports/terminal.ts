import { INTERRUPTED, type Result, type RunRecord } from "../core/record.ts";
import { printable, seconds, shorten } from "../core/text.ts";
import type { Verdict } from "../core/verdict.ts";
import { baselineLines, isKnown } from "./baseline.ts";
import type { Transcripts } from "./folder.ts";
import { excerpt, textLadder } from "./ladder.ts";
import { rerunCommand, tally, untested } from "./summary.ts";

export type Paint = (style: Verdict | "bold" | "dim", text: string) => string;

const CODES = { pass: 32, fail: 31, warn: 33, inconclusive: 35, skip: 2, error: 31, bold: 1, dim: 2 };
const OUTPUT_LINES = 5;

export const painter =
  (colour: boolean): Paint =>
  (style, text) =>
    colour ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;

export const plain = painter(false);

/** Lines of a bug report: the name, then the texts one below the other. */
export const fieldLines = (paint: Paint, name: string, ...texts: (string | undefined)[]): string[] =>
  texts
    .flatMap((text) => text || [])
    .map((text, index) => `  ${paint("dim", (index === 0 ? name : "").padEnd(9))}${printable(text)}`);

/** The last few lines that a program printed, safe to show. */
export const lastLines = (output = ""): string[] =>
  output
    .split(/[\r\n]+/)
    .filter((line) => line.trim())
    .slice(-OUTPUT_LINES)
    .map((line) => printable(shorten(line, 160)));

export function resultLine(result: Result, paint: Paint): string {
  const { verdict, id, attempts, durationMs, message } = result;
  const timing = attempts > 0 ? seconds(durationMs) + (attempts > 1 ? ", second attempt" : "") : "";
  const remark = verdict === "skip" || verdict === "inconclusive" ? shorten(printable(message), 110) : timing;
  return `${paint(verdict, verdict.padEnd(12))} ${printable(id).padEnd(40)} ${paint("dim", remark)}`;
}

/** A result as a bug report. */
export function resultDetails(
  record: RunRecord,
  result: Result,
  transcripts: Transcripts,
  paint: Paint,
): string[] {
  const transcript = result.transcript ? transcripts(result.transcript) : undefined;
  const field = (name: string, ...texts: (string | undefined)[]) => fieldLines(paint, name, ...texts);
  const events = excerpt(transcript?.events ?? []);
  return [
    `${paint(result.verdict, result.verdict.toUpperCase())} ${paint("bold", printable(result.id))} (${result.level})`,
    ...field("Rule", result.says),
    ...field("Source", result.source),
    ...(result.expected
      ? [...field("Expected", result.expected), ...field("Observed", result.observed)]
      : field("Why", result.message)),
    ...field("Cause", result.cause),
    ...(result.notes ?? []).flatMap((note) => field("Note", note)),
    ...(events.length > 0 ? ["", ...textLadder(events), ""] : []),
    ...field("Printed", ...lastLines(transcript?.output)),
    ...field("Rerun", rerunCommand(record, result)),
  ];
}

export function needsDetails({ verdict, history, message }: Result): boolean {
  if (verdict !== "inconclusive") return verdict !== "pass" && verdict !== "skip";
  // Where another rule's failure is the reason, that one tells the story.
  return message !== INTERRUPTED.message && history.at(-1)?.message === message;
}

/** What follows the progress lines: each failure in full, then the summary. */
export function terminalReport(record: RunRecord, transcripts: Transcripts, paint: Paint): string {
  const { results, suite, profile, roles, seed, durationMs } = record;
  const details = results
    .filter((result) => needsDetails(result) && !isKnown(record, result))
    .map((result) => resultDetails(record, result, transcripts, paint));
  const passNotes = results.flatMap(({ verdict, id, notes = [] }) =>
    verdict === "pass" ? notes.map((note) => ({ id, note })) : [],
  );
  const notes = [...new Set(passNotes.map(({ note }) => note))].map((note) => {
    const ids = passNotes.filter((each) => each.note === note).map(({ id }) => id);
    return `Note on ${ids.length > 1 ? `${ids.length} passes` : ids[0]}: ${note}`;
  });
  const untried = results.filter(({ attempts }) => attempts === 0);
  const reasons = [...untested({ ...record, results: untried })].map(
    ([reason, some]) => `${some.length} ${some[0]?.verdict}. ${reason}`,
  );
  const summary = [
    ...[...notes, ...reasons, ...record.notes, ...baselineLines(record)].map(printable),
    ...roles.map(({ role, dut, link }) =>
      printable(`${suite} ${role}, profile ${profile}, seed ${seed}: ${dut} (${link})`),
    ),
    paint("bold", `${record.interrupted ? "Interrupted: " : ""}${tally(results)} in ${seconds(durationMs)}`),
  ];
  return [...details, summary].map((lines) => `\n${lines.join("\n")}\n`).join("");
}
