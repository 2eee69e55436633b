import fc from "fast-check";
import { expect, test } from "vitest";
import { fromHex, toHex } from "../../../core/bytes.ts";
import { objectIn } from "../../../suites/coderace/answer.ts";
import { decodePacket, encodePacket, hasLength, hasMarkers } from "../../../suites/coderace/codec.ts";
import { coderace } from "../../../suites/coderace/index.ts";
import { Program } from "../../../suites/coderace/program.ts";
import { EXAMPLE, EXAMPLE_LINE } from "../../../suites/coderace/vehicles.ts";
import { lineCodec } from "../../../suites/exercise/codec.ts";
import { proveRules } from "../../support/catalogue.ts";
import { readVectors } from "../../support/codec.ts";
import { fuzz } from "../../support/fuzz.ts";
import { judgeInMemory, resultOf, rulesWith } from "../../support/memory.ts";

const [golden] = readVectors("coderace");

const variant = (steps) => (peer) => Object.assign(new Program(peer.wire(lineCodec)), steps).run();
const showing = (change) => variant({ show: (report) => JSON.stringify({ ...report, ...change(report) }) });
const judge = async (program) => (await judgeInMemory(coderace, "program", program)).record;

proveRules(coderace, {
  program: {
    example: [
      { program: variant({ show: (report) => JSON.stringify(report).replaceAll('"', "'") }) },
      { program: showing(({ equipe }) => ({ equipe: equipe.replace(" Cachoeira", "") })) },
    ],
    fields: [
      { program: showing(({ datahora }) => ({ datahora: datahora.replace(/^200/, "20") })) },
      { program: showing(({ id_jogador }) => ({ id_jogador: id_jogador & 0xffffff })) },
      { program: showing(({ lat_atual }) => ({ lat_atual: lat_atual.toFixed(4) })) },
    ],
    hemispheres: { program: showing(({ lng_anterior }) => ({ lng_anterior: -Math.abs(lng_anterior) })) },
    "bit-fields": [
      { program: showing(({ direcao }) => ({ direcao: direcao & 0x1ff })) },
      { program: showing(({ satelites }) => ({ satelites: satelites | 8 })) },
    ],
    "text-lengths": [
      { program: showing(({ regiao }) => ({ regiao: regiao.split("2020")[0] })) },
      { program: showing(({ tamanho }) => ({ tamanho: tamanho & 0xff })) },
      { program: variant({ show: (report) => JSON.stringify(report).replaceAll('\\"', '"') }) },
    ],
    "hex-case": [
      { program: variant({ bytesOf: (line) => fromHex(line.replace(/[A-F]/g, "0")) }), also: ["example"] },
      { program: variant({ bytesOf: (line) => fromHex(line.replace(/[a-f]/g, "0")) }), also: ["example"] },
    ],
    unsigned: { program: showing(({ id_jogador }) => ({ id_jogador: id_jogador | 0 })) },
    "bad-marker": { program: variant({ isSound: hasLength }) },
    "bad-length": { program: variant({ isSound: hasMarkers }) },
  },
});

const asInExample = ({ datahora, ...others }) => {
  const entries = Object.entries({ ...others, data_hora: datahora });
  return Object.fromEntries(entries.map(([key, value]) => [key, String(value)]));
};

test.each([
  ["the example's key and quotes", { show: (report) => JSON.stringify(asInExample(report), undefined, 2) }],
  ["a prompt and a remark around it", { show: (report) => `Hex {a-f}: ${JSON.stringify(report)}\nok}` }],
  [
    "an error key for a bad packet",
    {
      isSound(report, length) {
        this.erro = !hasMarkers(report) || !hasLength(report, length);
        return true;
      },
      show(report) {
        return JSON.stringify({ ...report, erro: this.erro });
      },
    },
  ],
])("JSON with %s passes", async (_, steps) => {
  expect(rulesWith(await judge(variant(steps)), "pass")).toHaveLength(9);
});

test("a memorised answer passes the example alone", async () => {
  const record = await judge(variant({ isSound: () => true, show: () => JSON.stringify(golden.json) }));
  expect(rulesWith(record, "pass")).toEqual(["example"]);
});

test("a failure names the first wrong field", async () => {
  const record = await judge(showing(() => ({ saude: undefined, velocidade: "1" })));
  expect(resultOf(record, "example")).toMatchObject({ expected: "velocidade 360", observed: '"1"' });
});

test("the golden packet is decoded and encoded as the document has it", () => {
  expect(asInExample(decodePacket(fromHex(golden.hex)))).toEqual(golden.json);
  expect(toHex(encodePacket(EXAMPLE))).toBe(toHex(fromHex(golden.hex)));
  expect(EXAMPLE_LINE).toBe(golden.hex);
});

test("a cut or padded packet is never sound, and no output breaks the reader", () => {
  const whole = fromHex(golden.hex);
  fuzz(
    fc.property(
      fc.nat(whole.length - 1),
      fc.uint8Array(),
      fc.string({ unit: fc.constantFrom(...'{}":1,a') }),
      (cut, more, text) => {
        for (const bytes of [whole.subarray(0, cut), Uint8Array.of(...whole, 0, ...more)]) {
          const report = decodePacket(bytes);
          expect(Boolean(report && hasLength(report, bytes.length))).toBe(false);
        }
        expect(objectIn(`${text}\n${JSON.stringify(golden.json)}`)).toEqual(golden.json);
      },
    ),
    100,
  );
});
