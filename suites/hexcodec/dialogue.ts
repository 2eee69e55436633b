// How the rules hold the dialogue, and judge its answer.

import type { Bench } from "../../core/bench.ts";
import type { Random } from "../../core/random.ts";
import { quoted } from "../../core/text.ts";
import { fail } from "../../core/verdict.ts";
import { ask } from "../exercise/ask.ts";
import { typed } from "../exercise/codec.ts";
import { firstDifference, type Reply } from "../exercise/reply.ts";
import type { ExerciseDialect, ExerciseSettings } from "../exercise/settings.ts";
import { ASKS_TEXT, CHOICES, DIRECTIONS, type Direction, encode, LETTERS } from "./codec.ts";

export interface Dialect extends ExerciseDialect {
  /** How the second prompt ends, where it is not the document's. */
  promptEnds?: Partial<Record<Direction, string>>;
}

export type HexBench = Bench<ExerciseSettings, Dialect>;

export interface Dialogue extends Reply {
  input: string;
  expected: string;
}

/** Random letters. J and z make sure that their hex has digits above 9. */
export const word = (random: Random, length: number): string =>
  random.shuffle([..."Jz", ...Array.from({ length: length - 2 }, () => random.pick(LETTERS))]).join("");

/** What follows the second prompt, or all the output if there is none. */
function afterPrompts({ dialect }: HexBench, direction: Direction, output: string): string {
  const promptEnd = dialect.promptEnds?.[direction] ?? ASKS_TEXT;
  const at = output.indexOf(promptEnd);
  return at < 0 ? output : output.slice(at + promptEnd.length);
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
    isAnswered: (output) =>
      afterPrompts(bench, direction, output).toUpperCase().includes(expected.toUpperCase()),
  });
  return { ...reply, input, expected };
}

/** The line that follows the prompts. */
export function answerIn(bench: HexBench, direction: Direction, { output }: Dialogue): string {
  const [line = ""] = afterPrompts(bench, direction, output).split(/\r?\n/, 1);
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

export async function expectBothWays(bench: HexBench, texts: string[]): Promise<void> {
  for (const direction of DIRECTIONS) await expectConverted(bench, direction, texts);
}
