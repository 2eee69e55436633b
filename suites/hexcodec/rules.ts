import { ascii, chunks, latin1 } from "../../core/bytes.ts";
import type { Random } from "../../core/random.ts";
import type { Rule } from "../../core/suite.ts";
import { quoted } from "../../core/text.ts";
import { check, type Finding, fail, skip } from "../../core/verdict.ts";
import { type ExerciseSettings, firstDifference } from "../exercise/suite.ts";
import { ALPHABET, ASKS_CHOICE, ASKS_TEXT, LETTERS, LONGEST_TEXT } from "./codec.ts";
import {
  answerIn,
  converse,
  type Dialect,
  type Dialogue,
  expectConverted,
  type HexBench,
  promptsIn,
} from "./dialogue.ts";

export const DOCUMENT = 'Hashimoto, "Algoritmos e Programação I: Exercício-Programa 3"';
const section = (which: string) => `${DOCUMENT}, section ${which}`;

const BOTH = ["encode", "decode"] as const;

/** Random letters. J and z make sure that their hex has digits above 9. */
const word = (random: Random, length: number): string =>
  random.shuffle([..."Jz", ...Array.from({ length: length - 2 }, () => random.pick(LETTERS))]).join("");

async function expectBothWays(bench: HexBench, texts: string[]): Promise<void> {
  for (const direction of BOTH) await expectConverted(bench, direction, texts);
}

/** The dialogues that got an answer. One that dies in one direction is left to that direction's rule. */
async function learnPrompts(bench: HexBench): Promise<Dialogue[]> {
  const answered: Dialogue[] = [];
  for (const direction of BOTH) {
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
function promptsFinding(bench: HexBench, dialogue: Dialogue): Finding | undefined {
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

export const rules: Rule<ExerciseSettings, Dialect>[] = [
  {
    id: "hexcodec.program.prompts",
    level: "must",
    says: "The two prompts are printed byte for byte, with no line break, and nothing else but the answer.",
    source: section("6, items 1 and 4"),
    async run(bench) {
      const dialogues = await learnPrompts(bench);
      bench.establish();
      const findings = dialogues.map((dialogue) => promptsFinding(bench, dialogue));
      const finding = findings.find(Boolean);
      if (finding) fail(finding);
    },
  },
  {
    id: "hexcodec.program.encode",
    level: "must",
    says: "Choice 1 prints two hex digits for each character of the line, and none for its line break.",
    source: section("6, item 6a"),
    run: (bench) => expectConverted(bench, "encode", ["Hello World!", word(bench.random, 11)]),
  },
  {
    id: "hexcodec.program.decode",
    level: "must",
    says: "Choice 2 prints the character of each pair of hex digits.",
    source: section("6, item 6b"),
    run: (bench) => expectConverted(bench, "decode", ["Hello World!", word(bench.random, 11)]),
  },
  {
    id: "hexcodec.program.alphabet",
    level: "must",
    says: "All 52 letters and the six other characters are encoded and decoded.",
    source: section("6, item 5a"),
    needs: BOTH,
    run(bench) {
      const lines = chunks(ascii(bench.random.shuffle([...ALPHABET]).join("")), 10);
      // A letter at each end keeps the space away from there.
      return expectBothWays(
        bench,
        lines.map((line) => `x${latin1(line)}y`),
      );
    },
  },
  {
    id: "hexcodec.program.upper-case",
    level: "must",
    says: "The hex digits A to F are printed in upper case.",
    source: section("3"),
    needs: ["encode"],
    async run(bench) {
      const dialogue = await converse(bench, "encode", bench.random.shuffle([..."JKLmnoZ"]).join(""));
      const answer = answerIn(bench, "encode", dialogue);
      const finding = firstDifference("the digits", dialogue.expected, answer, dialogue);
      check(answer === dialogue.expected, finding);
    },
  },
  {
    id: "hexcodec.program.longest",
    level: "must",
    says: "A text of 25 characters is encoded, and 50 hex digits are decoded.",
    source: section("6, item 5"),
    needs: BOTH,
    run: (bench) => expectBothWays(bench, [word(bench.random, LONGEST_TEXT)]),
  },
  {
    id: "hexcodec.program.single",
    level: "must",
    says: "A text of one character is encoded and decoded.",
    source: section("6, item 5"),
    needs: BOTH,
    run: (bench) => expectBothWays(bench, [bench.random.pick("QWXYqwy")]),
  },
  {
    id: "hexcodec.program.spaces",
    level: "must",
    says: "Spaces at the start and the end of a text, and several in a row, are kept.",
    source: section("6, items 3 and 5a"),
    needs: BOTH,
    run(bench) {
      const some = () => word(bench.random, 4);
      return expectBothWays(bench, [`  ${some()}`, `${some()}  `, `${some()}   ${some()}`]);
    },
  },
  {
    id: "hexcodec.program.terminates",
    level: "must",
    says: "The program ends after its answer, with no more input and no crash.",
    source: section("6, item 7"),
    needs: BOTH,
    async run(bench) {
      for (const direction of BOTH) {
        const { session } = await converse(bench, direction, word(bench.random, 6), false);
        const { wire } = session;
        await wire.next(bench.settings.timeLimit / 2, () => false);
        if (!wire.closed && !session.showsExit)
          skip("The end of a DUT that we did not start cannot be seen.");
        const expected = "the program to end";
        check(wire.closed !== undefined, { expected, observed: "that it still ran", doubtful: true });
        const exit = await session.exit(0);
        check(exit?.code !== null, {
          expected: `${expected} by itself`,
          observed: `that ${exit?.description}`,
        });
      }
    },
  },
];
