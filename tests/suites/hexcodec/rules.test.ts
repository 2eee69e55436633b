import { expect, test } from "vitest";
import { sleep } from "../../../core/clock.ts";
import { nextFrame } from "../../../core/serve.ts";
import { lineCodec } from "../../../suites/exercise/codec.ts";
import { ALPHABET, ASKS_CHOICE, ASKS_TEXT, decode, encode } from "../../../suites/hexcodec/codec.ts";
import { hexcodec } from "../../../suites/hexcodec/index.ts";
import { Program } from "../../../suites/hexcodec/program.ts";
import { proveRules } from "../../support/catalogue.ts";
import { readVectors } from "../../support/codec.ts";
import { judgeInMemory, resultOf, rulesWith } from "../../support/memory.ts";

const variant = (steps) => (peer) => Object.assign(new Program(peer.wire(lineCodec)), steps).run();
const printing = (change) =>
  variant({
    print(text) {
      return Program.prototype.print.call(this, change(text));
    },
  });
const prompting = (prompt, other) => printing((text) => (text === prompt ? other : text));
const asksAnew = async ({ wire }) => {
  const opened = wire(lineCodec);
  while (!opened.closed) await new Program(opened).run();
};

proveRules(hexcodec, {
  program: {
    prompts: [
      { program: prompting(ASKS_TEXT, `${ASKS_TEXT}\n`) },
      { program: prompting(ASKS_TEXT, ASKS_TEXT.trim()) },
      { program: prompting(ASKS_TEXT, `${ASKS_TEXT} `) },
      { program: prompting(ASKS_TEXT, "Texto? ") },
      { program: prompting(ASKS_CHOICE, "Digite 1 para codificar ou 2 para decodificar: ") },
      { program: printing((text) => (text.endsWith("\n") ? text : "")) },
      { program: printing((text) => text.replace("\n", "\nFim.\n")) },
    ],
    encode: [
      { program: variant({ encode: (text) => encode(`${text}\n`) }) },
      { program: variant({ encode: () => "48656C6C6F20576F726C6421" }) },
      { program: variant({ encode: () => "" }) },
    ],
    decode: [
      { program: variant({ decode: (hex) => decode(hex.replace(/[A-F]/g, "0")) }) },
      { program: variant({ decode: (hex) => `${decode(hex)}\0` }) },
    ],
    alphabet: { program: variant({ encode: (text) => encode(text.replace('"', "")) }) },
    "upper-case": { program: variant({ encode: (text) => encode(text).toLowerCase() }) },
    longest: [
      { program: variant({ encode: (text) => encode(text.slice(0, 24)) }) },
      { program: variant({ decode: (hex) => decode(hex.slice(0, 49)) }) },
    ],
    single: { program: variant({ encode: (text) => (text.length > 1 ? encode(text) : "") }) },
    spaces: [
      { program: variant({ encode: (text) => encode(text.trimStart()) }) },
      { program: variant({ decode: (hex) => decode(hex).trimEnd() }) },
    ],
    terminates: [
      { program: asksAnew },
      {
        async program({ wire }) {
          const opened = wire(lineCodec);
          await new Program(opened).run();
          await nextFrame(opened);
        },
      },
    ],
  },
});

test.each([
  ["CR LF", "\r\n"],
  ["no line break", ""],
  ["a blank line", "\n\n"],
])("an answer that ends with %s passes", async (_, end) => {
  const program = printing((text) => text.replace("\n", end));
  const { record } = await judgeInMemory(hexcodec, "program", program);
  expect(rulesWith(record, "pass")).toHaveLength(9);
});

test("a letter of the prompts is not taken for the answer of a slow program", async () => {
  const answers = new Set();
  const slow = variant({
    async print(text) {
      if (text.endsWith("\n")) await sleep(this.wire.clock, 1000);
      answers.add(text);
      return Program.prototype.print.call(this, text);
    },
  });
  for (let seed = 1; seed <= 20; seed++) {
    const { record } = await judgeInMemory(hexcodec, "program", slow, { seed, only: ["*.single"] });
    expect(rulesWith(record, "pass")).toEqual(["prompts", "single"]);
  }
  expect(answers).toContain("X\n");
});

test("a failure shows the first difference and its cause", async () => {
  const program = variant({ encode: (text) => encode(`${text}\n`) });
  expect(resultOf((await judgeInMemory(hexcodec, "program", program)).record, "encode")).toMatchObject({
    observed: '"48656C6C6F20576F726C64210A": character 25 is "0" instead of the end',
    cause: "The line break that fgets keeps was encoded too.",
  });
});

test("a program that prints nothing fails once, and the other rules are not tried", async () => {
  const { record } = await judgeInMemory(hexcodec, "program", async () => {});
  expect(rulesWith(record, "fail")).toEqual(["prompts"]);
  expect(rulesWith(record, "inconclusive")).toHaveLength(8);
});

test("bytes that are no text are diagnosed as such", async () => {
  const { record } = await judgeInMemory(
    hexcodec,
    "program",
    printing((text) => "\xf8\x80".repeat(text.length)),
  );
  expect(resultOf(record, "prompts").cause).toContain("another protocol");
});

test.each(readVectors("hexcodec"))("golden text: $name", ({ text, hex }) => {
  expect([encode(text), decode(hex)]).toEqual([hex, text]);
});

test("the alphabet has 58 characters", () => expect(new Set(ALPHABET).size).toBe(58));
