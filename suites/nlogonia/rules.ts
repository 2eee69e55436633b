import { latin1 } from "../../core/bytes.ts";
import type { Rule } from "../../core/suite.ts";
import { fail, undecided } from "../../core/verdict.ts";
import { FIRST_CHARACTER, HIGHEST_NUMBER, LAST_CHARACTER, LONGEST_MESSAGE, type Traffic } from "./codec.ts";
import { deliver, expectMessage, holdsMessage, messageFinding } from "./delivery.ts";
import type { Dialect, Settings } from "./settings.ts";
import { LETTERS, plain, scattered } from "./traffic.ts";

export const DOCUMENT = 'Ribas, "Mensagens Nlogoniences"';
const INTRODUCTION = `${DOCUMENT}, introduction`;
const INPUT = `${DOCUMENT}, Entrada`;

const EXAMPLE: Traffic = {
  message: "OI_MUNDO",
  first: 524,
  order: [7, 4, 4, 2, 7, 3, 2, 1, 6, 5, 5, 7, 0, 5],
};
const COPIES = 3;

const NO_END =
  "The DUT did not answer, but this link has no end of input: linkproof sent Ctrl-D (04) in its place. " +
  "Have the DUT answer at that byte, or name another with --set end-of-input. If it does, check the wiring and the baud rate.";

export const rules: Rule<Settings, Dialect>[] = [
  {
    id: "nlogonia.program.example",
    level: "must",
    says: "The document's first example gives OI_MUNDO, on one line and with nothing else.",
    source: `${DOCUMENT}, Saída and Exemplos`,
    async run(bench) {
      const reply = await deliver(bench, EXAMPLE);
      const finding = messageFinding(bench, EXAMPLE, reply);
      if (!finding) return;
      const isSilent = reply.isOpen && !reply.output.trim();
      const canEnd = reply.session.wire.link.transport.endInput || bench.settings.endOfInput !== undefined;
      if (isSilent && !canEnd) undecided(NO_END);
      if (isSilent) fail(finding);
      // The example is out of order and has repeats, so the DUT may yet manage less.
      const easy = holdsMessage(reply.output, EXAMPLE.message) ? EXAMPLE : plain(bench.random);
      const { output } = easy === EXAMPLE ? reply : await deliver(bench, easy);
      if (holdsMessage(output, easy.message)) bench.establish();
      bench.dialect.isTalkative = output.trimEnd() !== easy.message;
      fail(finding);
    },
  },
  {
    id: "nlogonia.program.reordered",
    level: "must",
    says: "Packets that arrive out of order are put in the order of their numbers.",
    source: INTRODUCTION,
    async run(bench) {
      const { random } = bench;
      const backwards = plain(random);
      await expectMessage(bench, { ...backwards, order: Array.from(backwards.order).reverse() });
      // Numbers that gain a digit, and ones that wrap round a table of 2²⁰ places.
      for (const first of [plain(random).first, 99_990, LONGEST_MESSAGE - 10])
        await expectMessage(bench, { ...plain(random, LETTERS, 40), first, order: scattered(random, 40, 1) });
    },
  },
  {
    id: "nlogonia.program.duplicates",
    level: "must",
    says: "A repeated packet counts once; a repeated character under another number is kept.",
    source: `${DOCUMENT}, Saída`,
    async run(bench) {
      const { random } = bench;
      const traffic = plain(random);
      const message = traffic.message.replace(/(.)(.)(.)./g, "$1$2$2$1");
      const places = Array.from(traffic.order);
      const inRuns = places.flatMap((place) => Array(random.integer(2, 4)).fill(place));
      await expectMessage(bench, { ...traffic, message, order: inRuns });
      await expectMessage(bench, { ...plain(random), order: [...places, ...random.shuffle(places)] });
    },
  },
  {
    id: "nlogonia.program.all-characters",
    level: "must",
    says: "Every character from ! to ~ is carried, digits too.",
    source: INTRODUCTION,
    run(bench) {
      const length = LAST_CHARACTER - FIRST_CHARACTER + 1;
      const characters = latin1(Uint8Array.from({ length }, (_, index) => FIRST_CHARACTER + index));
      return expectMessage(bench, plain(bench.random, characters, length));
    },
  },
  {
    id: "nlogonia.program.single",
    level: "must",
    says: "A message of one packet is printed.",
    source: INPUT,
    run: (bench) => expectMessage(bench, plain(bench.random, LETTERS, 1)),
  },
  {
    id: "nlogonia.program.zero-start",
    level: "must",
    says: "A message may start at number 0.",
    source: INPUT,
    run: (bench) => expectMessage(bench, { ...plain(bench.random, LETTERS, 10), first: 0 }),
  },
  {
    id: "nlogonia.program.highest-number",
    level: "must",
    says: "A message may end at number 2³¹, which a signed 32-bit integer cannot hold.",
    source: INPUT,
    run: (bench) => expectMessage(bench, { ...plain(bench.random), first: HIGHEST_NUMBER - 19 }),
  },
  {
    id: "nlogonia.program.longest",
    level: "must",
    says: "A message of 2²⁰ characters, each sent three times and in any order, is printed within the time limit.",
    source: INPUT,
    needs: ["reordered", "duplicates"],
    run(bench) {
      const { random, settings } = bench;
      const { maxSize, longestTimeLimit } = settings;
      if (maxSize < LONGEST_MESSAGE)
        bench.note(`The message had only ${maxSize} characters, as max-size says.`);
      const message = latin1(new Uint8Array(maxSize).map(() => random.pick(LETTERS).charCodeAt(0)));
      const first = random.integer(1, 7) * 1_000_000 + random.integer(0, 900_000);
      const order = scattered(random, maxSize, COPIES);
      return expectMessage(bench, { message, first, order }, longestTimeLimit);
    },
  },
];
