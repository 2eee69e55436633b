import { latin1 } from "../../core/bytes.ts";
import type { Random } from "../../core/random.ts";
import { COORDINATES, type Vehicle } from "./codec.ts";

/** The document's example, with its one byte in upper case. */
export const EXAMPLE_LINE =
  "43 4f 44 45 52 41 43 45 00 4c 14 07 14 0a 09 1b 03 1f 4b ec 05 b3 7a d8 03 2b d1 ae 05 c2 2a 74 00 0e d4 a9 " +
  "12 01 68 E9 67 07 2e 08 05 0b 46 65 72 72 6f 20 56 65 6c 68 6f 0e 54 69 6d 65 20 43 61 63 68 6f 65 69 72 61 " +
  "32 30 32 30";

export const EXAMPLE: Vehicle = {
  datahora: "2020-07-20 10:09:27",
  lat_atual: 29.1015,
  lng_atual: -53.13804,
  lat_anterior: 29.55743,
  lng_anterior: -53.67274,
  id_jogador: 971945,
  id_equipe: 18,
  velocidade: 360,
  status: 3,
  satelites: 10,
  direcao: 359,
  saude: 7,
  skin_veiculo: 46,
  tipo_veiculo: 8,
  regiao: "Ferro Velho",
  equipe: "Time Cachoeira",
};

/** Letters only, which no way of finding a text's end can trip over. */
export const letters = (random: Random, length: number): string =>
  latin1(random.plain(length)).replace(/\d/g, (digit) => "ABCDEFGHIJ".charAt(Number(digit)));

/** `vehicle` with the signs that a location byte of `bits` gives. */
export function located(vehicle: Vehicle, bits: number): Vehicle {
  const signed = COORDINATES.map((name, bit) => [
    name,
    Math.abs(vehicle[name]) * ((bits >> bit) & 1 ? 1 : -1),
  ]);
  return { ...vehicle, ...Object.fromEntries(signed) };
}

/** A vehicle on no rule's special ground: the example's hemispheres and bit fields, and no top bit set. */
export function plainVehicle(random: Random, changes: Partial<Vehicle> = {}): Vehicle {
  const two = (least: number, most: number) => String(random.integer(least, most)).padStart(2, "0");
  // Five decimals exactly, so that rounding and cutting off agree.
  const degrees = (most: number) => random.integer(100_000, most * 100_000) / 100_000;
  return {
    ...EXAMPLE,
    datahora: `20${two(10, 37)}-${two(1, 12)}-${two(1, 28)} ${two(4, 23)}:${two(0, 59)}:${two(0, 59)}`,
    lat_atual: degrees(90),
    lng_atual: -degrees(180),
    lat_anterior: degrees(90),
    lng_anterior: -degrees(180),
    id_jogador: random.integer(2 ** 24, 2 ** 31 - 1),
    id_equipe: random.integer(1, 127),
    velocidade: random.integer(256, 999),
    saude: random.integer(1, 99),
    skin_veiculo: random.integer(1, 127),
    tipo_veiculo: random.integer(1, 127),
    regiao: `${letters(random, random.integer(3, 9))} ${letters(random, 4)}`,
    equipe: letters(random, random.integer(5, 20)),
    ...changes,
  };
}
