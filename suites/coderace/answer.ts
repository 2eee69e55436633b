// How the rules put a packet to the DUT and read its JSON.

import type { Bench } from "../../core/bench.ts";
import { printable, quoted, shorten } from "../../core/text.ts";
import { type Finding, fail } from "../../core/verdict.ts";
import { ask } from "../exercise/ask.ts";
import { typed } from "../exercise/codec.ts";
import { firstDifference, type Reply } from "../exercise/reply.ts";
import type { ExerciseDialect, ExerciseSettings } from "../exercise/settings.ts";
import { COORDINATES, encodePacket, type Report, reportOf, spacedHex, type Vehicle } from "./codec.ts";
import { EXAMPLE } from "./vehicles.ts";

export interface Dialect extends ExerciseDialect {
  /** It reads hex digits in upper case only. */
  upperCase?: boolean;
}

export type RaceBench = Bench<ExerciseSettings, Dialect>;
export type Field = keyof Report;

export interface Answer extends Reply {
  json: Record<string, unknown> | undefined;
}

export const ALL = Object.keys(reportOf(EXAMPLE)) as Field[];

const MOST_SEARCHED_CHARACTERS = 64 * 1024;
const MOST_BRACES = 20;
/** Half of the fifth decimal. */
const DEGREE_TOLERANCE = 0.000005;

/** The widest JSON object in `output`; prompts and remarks may stand around it. */
export function objectIn(output: string): Answer["json"] {
  const text = output.slice(-MOST_SEARCHED_CHARACTERS);
  const places = (brace: RegExp) =>
    Array.from(text.matchAll(brace), ({ index }) => index).slice(-MOST_BRACES);
  const ends = places(/}/g).reverse();
  const spans = places(/{/g).flatMap((start) => ends.map((end) => text.slice(start, end + 1)));
  for (const span of spans.sort((a, b) => b.length - a.length)) {
    try {
      return JSON.parse(span);
    } catch {
      // These two braces are no pair.
    }
  }
  return undefined;
}

export function lineFor(bench: RaceBench, packet: Uint8Array): string {
  return bench.dialect.upperCase ? spacedHex(packet).toUpperCase() : spacedHex(packet);
}

export async function submit(bench: RaceBench, line: string, silenceMs?: number): Promise<Answer> {
  const reply = await ask(bench, {
    input: [typed(`${line}\n`)],
    isAnswered: (output) => objectIn(output) !== undefined,
    silenceMs,
  });
  return { ...reply, json: objectIn(reply.output) };
}

/** The document's table says `datahora`, and its example `data_hora`. */
export const fieldOf = ({ json }: Answer, field: Field): unknown =>
  field === "datahora" ? (json?.datahora ?? json?.data_hora) : json?.[field];

/** Whether the answer is a decoded packet, right or wrong, and not a refusal. */
export const isDecoded = (answer: Answer): boolean =>
  ALL.filter((field) => fieldOf(answer, field) !== undefined).length > ALL.length / 2;

/** The document's table has numbers, and its example puts them in quotes. */
export const asNumber = (value: unknown): number =>
  typeof value === "number" || (typeof value === "string" && /^[+-]?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value))
    ? Number(value)
    : Number.NaN;

export type Comparison = (actual: unknown, expected: string | number, field: Field) => boolean;

export const isEqual: Comparison = (actual, expected, field) => {
  if (typeof expected === "string")
    return actual === expected || (field === "bytes_finais" && actual === Number(expected));
  const tolerance = COORDINATES.some((name) => name === field) ? DEGREE_TOLERANCE : 0;
  return Math.abs(asNumber(actual) - expected) <= tolerance;
};

/** The first of `fields` that is wrong, if any. */
export function fieldFinding(
  answer: Answer,
  report: Report,
  fields: readonly Field[],
  fits = isEqual,
): Finding | undefined {
  const { json, output, frame, isOpen } = answer;
  if (!json) {
    const isBroken = /{.*}/s.test(output.slice(0, 4096));
    const printed = output.trim() ? `only ${quoted(output.trim())}` : "silence";
    return {
      expected: "a JSON object",
      observed: isBroken ? `${quoted(output.trim())}, which is not JSON` : answer.lack(printed),
      cause: isBroken
        ? 'JSON needs double quotes, no last comma, and a \\ before each " and \\ in a text.'
        : undefined,
      frame,
      doubtful: isOpen && !isBroken,
    };
  }
  const field = fields.find((name) => !fits(fieldOf(answer, name), report[name], name));
  if (!field) return undefined;
  const [actual, expected] = [fieldOf(answer, field), report[field]];
  if (typeof actual === "string" && typeof expected === "string" && actual && expected)
    return { ...firstDifference(field, expected, actual, answer), doubtful: false };
  const shown = (value: unknown) => printable(shorten(JSON.stringify(value), 60));
  const observed = actual === undefined ? "no such key" : shown(actual);
  return { expected: `${field} ${shown(expected)}`, observed, frame };
}

/** A violation unless the DUT gives these fields of each vehicle. */
export async function expectFields(
  bench: RaceBench,
  vehicles: readonly Vehicle[],
  fields: readonly Field[],
  fits = isEqual,
): Promise<void> {
  for (const vehicle of vehicles) {
    const answer = await submit(bench, lineFor(bench, encodePacket(vehicle)));
    const finding = fieldFinding(answer, reportOf(vehicle), fields, fits);
    if (finding) fail(finding);
  }
}
