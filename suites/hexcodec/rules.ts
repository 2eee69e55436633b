import { ascii, chunks, latin1 } from "../../core/bytes.ts";
import type { Rule } from "../../core/suite.ts";
import { check, fail, skip } from "../../core/verdict.ts";
import { firstDifference } from "../exercise/reply.ts";
import type { ExerciseSettings } from "../exercise/settings.ts";
import { ALPHABET, DIRECTIONS, LONGEST_TEXT } from "./codec.ts";
import { answerIn, converse, type Dialect, expectBothWays, expectConverted, word } from "./dialogue.ts";
import { learnPrompts, promptsFinding } from "./prompts.ts";

export const DOCUMENT = 'Hashimoto, "Algoritmos e Programação I: Exercício-Programa 3"';
const section = (which: string) => `${DOCUMENT}, section ${which}`;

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
    needs: DIRECTIONS,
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
    needs: DIRECTIONS,
    run: (bench) => expectBothWays(bench, [word(bench.random, LONGEST_TEXT)]),
  },
  {
    id: "hexcodec.program.single",
    level: "must",
    says: "A text of one character is encoded and decoded.",
    source: section("6, item 5"),
    needs: DIRECTIONS,
    run: (bench) => expectBothWays(bench, [bench.random.pick("QWXYqwy")]),
  },
  {
    id: "hexcodec.program.spaces",
    level: "must",
    says: "Spaces at the start and the end of a text, and several in a row, are kept.",
    source: section("6, items 3 and 5a"),
    needs: DIRECTIONS,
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
    needs: DIRECTIONS,
    async run(bench) {
      for (const direction of DIRECTIONS) {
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
