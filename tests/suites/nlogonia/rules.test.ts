import { expect, test } from "vitest";
import { concat, latin1 } from "../../../core/bytes.ts";
import { sleep } from "../../../core/clock.ts";
import { nextFrame } from "../../../core/serve.ts";
import { memoryDut } from "../../../drivers/memory.ts";
import { lineCodec } from "../../../suites/exercise/codec.ts";
import { print } from "../../../suites/exercise/program.ts";
import { linesOf, readPacket } from "../../../suites/nlogonia/codec.ts";
import { nlogonia } from "../../../suites/nlogonia/index.ts";
import { Program } from "../../../suites/nlogonia/program.ts";
import { LETTERS } from "../../../suites/nlogonia/traffic.ts";
import { proveRules } from "../../support/catalogue.ts";
import { readVectors } from "../../support/codec.ts";
import { judgeInMemory, resultOf, rulesWith, tamper } from "../../support/memory.ts";

const set = { "max-size": "2000" };
const { settings } = nlogonia.profiles.standard;
const { take, message } = Program.prototype;

const variant = (steps) => (peer) => Object.assign(new Program(), steps).run(peer);
const taking = (change) =>
  variant({
    take(packet) {
      const changed = change(packet, this.characters);
      if (changed) take.call(this, changed);
    },
  });
const printing = (change) =>
  variant({
    message() {
      return change(message.call(this), this.characters);
    },
  });
const judge = async (program, options) =>
  (await judgeInMemory(nlogonia, "program", program, { set, ...options })).record;

const lateWhenLong = (peer) => {
  const late = (transport) => ({
    ...transport,
    write: (bytes) => sleep(peer.clock, bytes.length > 1000 ? 90_000 : 0).then(() => transport.write(bytes)),
  });
  const wire = (codec) => {
    const opened = peer.wire(codec);
    Object.assign(opened.link, { transport: late(opened.link.transport) });
    return opened;
  };
  return new Program().run({ ...peer, wire });
};

proveRules(
  nlogonia,
  {
    program: {
      example: [
        { program: printing((text) => `Mensagem: ${text}`) },
        { program: printing((text, { size }) => `${text}\n${size} pacotes`) },
        { program: printing((text) => text.slice(1)) },
      ],
      reordered: [
        { program: printing((_, characters) => [...characters.values()].join("")), also: ["example"] },
        // Sorts the numbers as text.
        {
          program: printing((_, all) =>
            [...all.keys()]
              .sort()
              .map((number) => all.get(number))
              .join(""),
          ),
        },
        {
          program: taking((packet) => ({ ...packet, number: packet.number % 2 ** 20 })),
          also: ["highest-number"],
        },
      ],
      duplicates: [
        {
          program: taking(({ number, character }, all) => ({
            number,
            character: (all.get(number) ?? "") + character,
          })),
          also: ["example"],
        },
        { program: printing((text) => text.replace(/(.)\1/g, "$1")) },
      ],
      "all-characters": { program: taking((packet) => /\D/.test(packet.character) && packet) },
      single: { program: printing((text) => (text.length > 1 ? text : "")) },
      "zero-start": { program: taking((packet) => packet.number > 0 && packet) },
      "highest-number": { program: taking((packet) => ({ ...packet, number: packet.number | 0 })) },
      longest: [{ program: printing((text) => text.slice(0, 1999)) }, { program: lateWhenLong }],
    },
  },
  { program: { set } },
);

test("the user sets the longest message's time limit", async () => {
  const record = await judge(lateWhenLong, {
    set: { ...set, "longest-time-limit": "2m" },
    only: ["*.longest"],
  });
  expect(resultOf(record, "longest").verdict).toBe("pass");
});

test("a letter of a prompt is not taken for the answer of a slow program", async () => {
  const prompting = async (peer) => {
    const wire = peer.wire(lineCodec);
    await print(wire, `${LETTERS}:\n`);
    await sleep(peer.clock, 1000);
    await new Program().run({ ...peer, wire: () => wire });
  };
  const record = await judge(prompting, { only: ["*.single"] });
  expect(rulesWith(record, "fail")).toEqual(["example"]);
  expect(rulesWith(record, "pass")).toEqual(["single"]);
});

test("a memorised answer passes the example alone", async () => {
  const record = await judge(printing(() => "OI_MUNDO"));
  expect(rulesWith(record, "pass")).toEqual(["example"]);
  expect(rulesWith(record, "fail")).toHaveLength(6);
});

test("a failure in a long message shows the place", async () => {
  const wrap = tamper({
    output: (bytes) => (bytes.length > 1500 ? Uint8Array.from(bytes).with(1500, 0x23) : bytes),
  });
  const record = await judge(variant({}), { dut: { wrap } });
  expect(resultOf(record, "longest").observed).toMatch(/^"….{10}#.*: character 1501 is "#" instead of/);
});

/** The same DUT on a link that differs, as a serial line does. */
function onLink(program, changes) {
  const dut = memoryDut(program, settings);
  const start = async (options) => {
    const instance = await dut.start(options);
    Object.assign(instance.link().transport, { endInput: undefined, ...changes });
    return instance;
  };
  return { duts: { program: { ...dut, start } } };
}

test("where a link cannot end its input, Ctrl-D does", async () => {
  expect(rulesWith(await judge(variant({}), onLink(variant({}))), "pass")).toHaveLength(8);
});

test("a program that waits for a true end of input there is undecided, unless the user names a byte", async () => {
  const waits = async ({ wire }) => {
    const opened = wire(lineCodec);
    while (await nextFrame(opened));
    await print(opened, "OI_MUNDO\n");
  };
  const example = resultOf(await judge(waits, onLink(waits)), "example");
  expect(example).toMatchObject({ verdict: "inconclusive", message: expect.stringContaining("Ctrl-D") });
  const named = await judge(waits, { ...onLink(waits), set: { "end-of-input": "1a" } });
  expect(resultOf(named, "example").verdict).toBe("fail");
});

test("a message that a slow link would need hours for is skipped", async () => {
  const record = await judge(variant({}), { ...onLink(variant({}), { msPerByte: 20 }), only: ["*.longest"] });
  expect(resultOf(record, "longest")).toMatchObject({
    verdict: "skip",
    message: expect.stringContaining("max-size"),
  });
});

const textOf = (traffic) => latin1(concat(...Array.from(linesOf(traffic), ({ bytes }) => bytes)));

test.each(readVectors("nlogonia"))("golden lines: $name", ({ input, message }) => {
  const packets = input.trim().split("\n").map(readPacket);
  const first = Math.min(...packets.map(({ number }) => number));
  expect(textOf({ message, first, order: packets.map(({ number }) => number - first) })).toBe(input);
});

test.each([0, 999_000, 2 ** 31 - 4999])(
  "lines made in batches from %d read as single ones would",
  (first) => {
    const message = "ab~!9".repeat(1000);
    const order = Array.from(message, (_, place) => place);
    expect(textOf({ message, first, order })).toBe(
      order.map((at) => `${first + at} ${message[at]}\n`).join(""),
    );
  },
);
