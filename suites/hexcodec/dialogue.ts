// How the rules hold the dialogue, and tell the answer from the prompts.
import type { Bench } from "../../core/bench.ts";
import { quoted } from "../../core/text.ts";
import { fail } from "../../core/verdict.ts";
import {
  ask,
  type ExerciseDialect,
  type ExerciseSettings,
  firstDifference,
  type Reply,
  typed,
} from "../exercise/suite.ts";
import { ASKS_TEXT, CHOICES, type Direction, encode } from "./codec.ts";

export interface Dialect extends ExerciseDialect {
  /** How the second prompt ends, where it is not the document's. */
  promptEnds?: Partial<Record<Direction, string>>;
}

export type HexBench = Bench<ExerciseSettings, Dialect>;

export interface Dialogue extends Reply {
  input: string;
  expected: string;
}

/** Has the DUT turn `text` into hex, or its hex back into it. */
export async function converse(
  bench: HexBench,
  direction: Direction,
  text: string,
  endsInput?: boolean,
): Promise<Dialogue> {
  const [input, expected] = direction === "encode" ? [text, encode(text)] : [encode(text), text];
  const reply = await ask(bench, {
    input: [typed(`${CHOICES[direction]}\n`), typed(`${input}\n`)],
    endsInput,
    isAnswered: (output) => output.toUpperCase().includes(expected.toUpperCase()),
  });
  return { ...reply, input, expected };
}

/** All that comes before the answer, however it is worded. The answer must not start with a space. */
export function promptsIn({ output, expected }: Dialogue): string {
  const at = output.toUpperCase().indexOf(expected.toUpperCase());
  const before = at < 0 ? output : output.slice(0, at);
  const asWritten = /^.*?Digite o texto:\s+/s.exec(before)?.[0];
  return asWritten ?? (at < 0 ? (/^.*[:>?]\s*/s.exec(output)?.[0] ?? "") : before);
}

/** The line that follows the prompts. */
export function answerIn(bench: HexBench, direction: Direction, { output }: Dialogue): string {
  const promptEnd = bench.dialect.promptEnds?.[direction] ?? ASKS_TEXT;
  const at = output.indexOf(promptEnd);
  const [line = ""] = output.slice(at < 0 ? 0 : at + promptEnd.length).split(/\r?\n/, 1);
  return line;
}

/** A violation unless the DUT converts each text rightly. The case of hex digits has a rule of its own. */
export async function expectConverted(bench: HexBench, direction: Direction, texts: string[]): Promise<void> {
  for (const text of texts) {
    const dialogue = await converse(bench, direction, text);
    const { input, expected } = dialogue;
    const answer = answerIn(bench, direction, dialogue);
    const compared = direction === "encode" ? answer.toUpperCase() : answer;
    if (compared === expected) continue;
    const keptBreak = direction === "encode" && compared === `${expected}0A`;
    const finding = firstDifference(`${quoted(input)} ${direction}d as`, expected, compared, dialogue);
    fail(keptBreak ? { ...finding, cause: "The line break that fgets keeps was encoded too." } : finding);
  }
}
