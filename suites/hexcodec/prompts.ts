// How the clean exchange learns a DUT's own prompts, and judges them.
import { quoted } from "../../core/text.ts";
import { type Finding, fail } from "../../core/verdict.ts";
import { firstDifference } from "../exercise/reply.ts";
import { ASKS_CHOICE, ASKS_TEXT, DIRECTIONS } from "./codec.ts";
import { converse, type Dialogue, type HexBench, word } from "./dialogue.ts";

/** All that comes before the answer, however it is worded. The answer must not start with a space. */
function promptsIn({ output, expected }: Dialogue): string {
  const at = output.toUpperCase().indexOf(expected.toUpperCase());
  const before = at < 0 ? output : output.slice(0, at);
  const asWritten = /^.*?Digite o texto:\s+/s.exec(before)?.[0];
  return asWritten ?? (at < 0 ? (/^.*[:>?]\s*/s.exec(output)?.[0] ?? "") : before);
}

/** The dialogues that got an answer. One that dies in one direction is left to that direction's rule. */
export async function learnPrompts(bench: HexBench): Promise<Dialogue[]> {
  const answered: Dialogue[] = [];
  for (const direction of DIRECTIONS) {
    const dialogue = await converse(bench, direction, word(bench.random, 8));
    const prompts = promptsIn(dialogue);
    if (dialogue.output.slice(prompts.length).trim()) {
      answered.push(dialogue);
      const end = prompts.slice(-ASKS_TEXT.length);
      if (end !== ASKS_TEXT) bench.dialect.promptEnds = { ...bench.dialect.promptEnds, [direction]: end };
    } else if (answered.length === 0 && (direction === "decode" || (dialogue.isOpen && !prompts))) {
      const observed = dialogue.lack(prompts ? `only ${quoted(prompts, 70)}` : "silence");
      fail({ expected: "two prompts and an answer", observed, doubtful: dialogue.isOpen });
    }
  }
  return answered;
}

/** What is wrong with the text around the answer, if anything. */
export function promptsFinding(bench: HexBench, dialogue: Dialogue): Finding | undefined {
  const prompts = promptsIn(dialogue);
  const [answer = "", ...lines] = dialogue.output.slice(prompts.length).split(/\r?\n/);
  const after = lines.join("\n");
  // A DUT that stays up may have printed its first prompt before we listened, and prints it again after.
  const wasEarly = !bench.dut.fresh && prompts === ASKS_TEXT;
  if (wasEarly && !after) bench.note("The first prompt was not checked: it came before the link was open.");
  const seen = wasEarly ? (after.trimStart() || ASKS_CHOICE) + prompts : prompts;
  if (seen !== ASKS_CHOICE + ASKS_TEXT)
    return firstDifference("the prompts", ASKS_CHOICE + ASKS_TEXT, seen, dialogue);
  // A wrong answer, and asking anew, are the ground of other rules.
  if (answer !== dialogue.expected) return undefined;
  if (lines.length === 0) bench.note("The answer has no line break after it.");
  if (!after.trim() || after.includes(ASKS_CHOICE.trim())) return undefined;
  return { expected: "nothing after the answer", observed: quoted(after), frame: dialogue.frame };
}
