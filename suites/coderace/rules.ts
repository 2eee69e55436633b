import { concat } from "../../core/bytes.ts";
import { type Rule, unwritten } from "../../core/suite.ts";
import { fail } from "../../core/verdict.ts";
import type { ExerciseSettings } from "../exercise/settings.ts";
import {
  ALL,
  asNumber,
  type Comparison,
  type Dialect,
  expectFields,
  type Field,
  fieldFinding,
  fieldOf,
  isDecoded,
  isEqual,
  lineFor,
  type RaceBench,
  submit,
} from "./answer.ts";
import { COORDINATES, claiming, encodePacket, reportOf, spacedHex } from "./codec.ts";
import { expectRefused } from "./refusal.ts";
import { EXAMPLE, EXAMPLE_LINE, letters, located, plainVehicle } from "./vehicles.ts";

export const DOCUMENT = '"Code Race" 2020, the challenge';
const table = (number: number) => `${DOCUMENT}, Tabela ${number}`;

const BITS: Field[] = ["status", "satelites", "direcao"];
const ALL_BUT_BITS = ALL.filter((field) => !BITS.includes(field));
const TEXTS: Field[] = ["tamanho_regiao", "regiao", "tamanho_equipe", "equipe", "bytes_finais", "tamanho"];
const CODES: Field[] = ["id_jogador", "id_equipe", "velocidade", "skin_veiculo", "tipo_veiculo"];

const butForSign: Comparison = (actual, expected, field) =>
  isEqual(actual, expected, field) || (/^l(at|ng)_/.test(field) && isEqual(actual, -expected, field));

/** The example mixes the cases of its digits; the DUT may know just one. */
async function soleCase(bench: RaceBench): Promise<"lower" | "upper" | undefined> {
  const reads = async (line: string) => !fieldFinding(await submit(bench, line), reportOf(EXAMPLE), ALL);
  if (await reads(EXAMPLE_LINE.toLowerCase())) return "lower";
  return (await reads(EXAMPLE_LINE.toUpperCase())) ? "upper" : undefined;
}

export const rules: Rule<ExerciseSettings, Dialect>[] = [
  {
    id: "coderace.program.example",
    level: "must",
    says: "The document's example gives the document's JSON.",
    source: `${DOCUMENT}, JSON de saída`,
    async run(bench) {
      const answer = await submit(bench, EXAMPLE_LINE);
      const finding = fieldFinding(answer, reportOf(EXAMPLE), ALL);
      if (!finding) return;
      if (isDecoded(answer)) bench.establish();
      const isMute = answer.isOpen && !answer.output;
      const knownCase = isMute ? undefined : await soleCase(bench);
      if (!knownCase) fail(finding);
      bench.dialect.upperCase = knownCase === "upper";
      bench.establish();
      fail({ ...finding, cause: `The DUT reads hex digits in ${knownCase} case only.` });
    },
  },
  {
    id: "coderace.program.fields",
    level: "must",
    says: "Each field of a packet is decoded under its name: the time, coordinates to five decimals, numbers and texts.",
    source: `${table(1)} and JSON de saída`,
    run(bench) {
      const low = {
        datahora: "2005-01-02 03:04:05",
        id_jogador: 7,
        velocidade: 0,
        saude: 0,
        lat_atual: 0.01234,
      };
      const high = { datahora: "2031-12-31 23:59:59", saude: 100, lng_atual: -179.99999 };
      const vehicles = [{}, {}, low, high].map((changes) => plainVehicle(bench.random, changes));
      return expectFields(bench, vehicles, ALL_BUT_BITS, butForSign);
    },
  },
  {
    id: "coderace.program.hemispheres",
    level: "must",
    says: "South and west are negative, in all 16 values of the location byte.",
    source: table(3),
    needs: ["fields"],
    run(bench) {
      const vehicles = Array.from({ length: 16 }, (_, bits) => located(plainVehicle(bench.random), bits));
      const hasSign: Comparison = (actual, expected) => asNumber(actual) * Number(expected) > 0;
      return expectFields(bench, vehicles, COORDINATES, hasSign);
    },
  },
  {
    id: "coderace.program.bit-fields",
    level: "must",
    says: "direcao_status is 2 bits of status, 4 of satellites and 10 of direction, from the top.",
    source: table(2),
    async run(bench) {
      const { random } = bench;
      const vehicles = [
        { status: 0, satelites: 0, direcao: 0 },
        { status: 0, satelites: 1, direcao: random.integer(1, 15) },
        { status: 1, satelites: 15, direcao: 256 },
        { status: 2, satelites: random.integer(2, 7), direcao: 255 },
        { status: 3, satelites: random.integer(8, 14), direcao: random.integer(257, 359) },
      ].map((bits) => plainVehicle(random, bits));
      await expectFields(bench, vehicles, BITS);
      // The tenth bit gives more than a full turn, which a DUT may refuse or reduce.
      const beyond = plainVehicle(random, { satelites: 4, direcao: random.integer(512, 719) });
      const answer = await submit(bench, lineFor(bench, encodePacket(beyond)));
      const isReduced = asNumber(fieldOf(answer, "direcao")) === beyond.direcao - 360;
      const finding = isDecoded(answer) && !isReduced && fieldFinding(answer, reportOf(beyond), BITS);
      if (finding) fail(finding);
    },
  },
  {
    id: "coderace.program.text-lengths",
    level: "must",
    says: 'Texts of 0 to 255 characters are read by their lengths, also ones that hold 2020, " or \\.',
    source: table(1),
    needs: ["fields"],
    run(bench) {
      const text = (length: number) => letters(bench.random, length);
      const vehicles = [
        { regiao: "", equipe: "" },
        { regiao: "", equipe: text(1) },
        { regiao: text(127), equipe: text(128) },
        { regiao: text(255), equipe: text(255) },
        { regiao: `${text(3)}2020${text(3)}`, equipe: "2020 CODERACE 2020" },
        { regiao: `${text(3)} "${text(3)}"`, equipe: `${text(2)}\\n${text(2)}\\` },
      ].map((texts) => plainVehicle(bench.random, texts));
      return expectFields(bench, vehicles, TEXTS);
    },
  },
  {
    id: "coderace.program.hex-case",
    level: "must",
    says: "Hex digits are read in upper and lower case alike.",
    source: `${DOCUMENT}, the example, which has both`,
    needs: ["fields"],
    async run(bench) {
      const vehicle = plainVehicle(bench.random, { id_jogador: 0x1abcdef0, regiao: "JKLMNO" });
      const line = spacedHex(encodePacket(vehicle));
      for (const [digits, typed] of Object.entries({ lower: line, upper: line.toUpperCase() })) {
        const finding = fieldFinding(await submit(bench, typed), reportOf(vehicle), ALL_BUT_BITS, butForSign);
        if (finding) fail({ ...finding, expected: `${finding.expected} from digits in ${digits} case` });
      }
    },
  },
  {
    id: "coderace.program.unsigned",
    level: "should",
    says: "IDs, codes and the speed stay positive when their top bit is set.",
    source: unwritten("the table says only Inteiro, and none of these can be negative"),
    needs: ["fields"],
    run(bench) {
      const high = (bits: number) => bench.random.integer(2 ** (bits - 1), 2 ** bits - 1);
      const codes = { id_equipe: high(8), skin_veiculo: high(8), tipo_veiculo: high(8) };
      const vehicle = plainVehicle(bench.random, { ...codes, id_jogador: high(32), velocidade: high(16) });
      return expectFields(bench, [vehicle], CODES);
    },
  },
  {
    id: "coderace.program.bad-marker",
    level: "should",
    says: "A packet that does not start with CODERACE or end with 2020 gets no JSON as if all were well.",
    source: unwritten("the table calls both values fixed, but names no answer to others"),
    run: (bench) =>
      expectRefused(bench, (packet) => ({
        "that starts with CODERACX": concat(packet.subarray(0, 7), [0x58], packet.subarray(8)),
        "that ends with 2021": concat(packet.subarray(0, -1), [0x31]),
      })),
  },
  {
    id: "coderace.program.bad-length",
    level: "should",
    says: "A packet whose tamanho is not its length gets no JSON as if all were well.",
    source: unwritten("the table defines tamanho, but names no answer to a wrong one"),
    run: (bench) =>
      expectRefused(bench, (packet) => ({
        "that claims 3 bytes more than it has": claiming(packet, packet.length + 3),
        "that claims 3 bytes fewer than it has": claiming(packet, packet.length - 3),
      })),
  },
];
