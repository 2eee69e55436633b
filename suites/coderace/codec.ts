import { ascii, concat, latin1, view } from "../../core/bytes.ts";

const OPENING = "CODERACE";
const CLOSING = "2020";
const UNITS_PER_DEGREE = 1_800_000;
const FIRST_YEAR = 2000;

/** In the packet's order. Bit `n` of the location byte, from the lowest, says that the nth is north or east. */
export const COORDINATES = ["lat_atual", "lng_atual", "lat_anterior", "lng_anterior"] as const;

/** What a packet carries, under the names of the JSON table. Coordinates are in signed degrees. */
export interface Vehicle extends Record<(typeof COORDINATES)[number], number> {
  datahora: string;
  id_jogador: number;
  id_equipe: number;
  velocidade: number;
  status: number;
  satelites: number;
  direcao: number;
  saude: number;
  skin_veiculo: number;
  tipo_veiculo: number;
  regiao: string;
  equipe: string;
}

/** The JSON object: a vehicle, and what frames it. */
export interface Report extends Vehicle {
  bytes_iniciais: string;
  tamanho: number;
  tamanho_regiao: number;
  tamanho_equipe: number;
  bytes_finais: string;
}

const LENGTH_AT = OPENING.length;
const TEXTS_AT = 45;
const FIXED_BYTES = TEXTS_AT + 2 + CLOSING.length;

export const reportOf = (vehicle: Vehicle): Report => ({
  bytes_iniciais: OPENING,
  tamanho: FIXED_BYTES + vehicle.regiao.length + vehicle.equipe.length,
  ...vehicle,
  tamanho_regiao: vehicle.regiao.length,
  tamanho_equipe: vehicle.equipe.length,
  bytes_finais: CLOSING,
});

const bigEndian = (value: number, size: number): number[] =>
  Array.from({ length: size }, (_, index) => (value >>> (8 * (size - 1 - index))) & 0xff);

const counted = (text: string) => concat([text.length], ascii(text));

export function encodePacket(vehicle: Vehicle): Uint8Array {
  const [year = FIRST_YEAR, ...time] = vehicle.datahora.split(/\D/).map(Number);
  const degrees = COORDINATES.map((name) => vehicle[name]);
  return concat(
    ascii(OPENING),
    bigEndian(reportOf(vehicle).tamanho, 2),
    [year - FIRST_YEAR, ...time],
    degrees.flatMap((value) => bigEndian(Math.round(Math.abs(value) * UNITS_PER_DEGREE), 4)),
    bigEndian(vehicle.id_jogador, 4),
    [vehicle.id_equipe],
    bigEndian(vehicle.velocidade, 2),
    bigEndian((vehicle.status << 14) | (vehicle.satelites << 10) | vehicle.direcao, 2),
    [vehicle.saude, vehicle.skin_veiculo, vehicle.tipo_veiculo],
    [degrees.reduce((bits, value, bit) => (value > 0 ? bits | (1 << bit) : bits), 0)],
    counted(vehicle.regiao),
    counted(vehicle.equipe),
    ascii(CLOSING),
  );
}

/** `packet` with another `tamanho`. */
export const claiming = (packet: Uint8Array, length: number): Uint8Array =>
  concat(packet.subarray(0, LENGTH_AT), bigEndian(length, 2), packet.subarray(LENGTH_AT + 2));

/** Reads every field as it stands, or gives undefined for too few bytes. */
export function decodePacket(bytes: Uint8Array): Report | undefined {
  if (bytes.length < FIXED_BYTES) return undefined;
  let at = 0;
  const text = (size: number) => {
    at += size;
    return latin1(bytes.subarray(at - size, at));
  };
  const integer = (size: number) => {
    at += size;
    return at > bytes.length ? 0 : view(bytes).readUIntBE(at - size, size);
  };
  const two = () => String(integer(1)).padStart(2, "0");
  const location = bytes[TEXTS_AT - 1] ?? 0;
  const degrees = (bit: number) =>
    ((location >> bit) & 1 ? 1 : -1) * Number((integer(4) / UNITS_PER_DEGREE).toFixed(5));
  const head = {
    bytes_iniciais: text(OPENING.length),
    tamanho: integer(2),
    datahora: `${FIRST_YEAR + integer(1)}-${two()}-${two()} ${two()}:${two()}:${two()}`,
    lat_atual: degrees(0),
    lng_atual: degrees(1),
    lat_anterior: degrees(2),
    lng_anterior: degrees(3),
    id_jogador: integer(4),
    id_equipe: integer(1),
    velocidade: integer(2),
  };
  const packed = integer(2);
  const bits = { status: packed >> 14, satelites: (packed >> 10) & 0xf, direcao: packed & 0x3ff };
  const codes = { saude: integer(1), skin_veiculo: integer(1), tipo_veiculo: integer(1) };
  at = TEXTS_AT;
  const tamanho_regiao = integer(1);
  const regiao = text(tamanho_regiao);
  const tamanho_equipe = integer(1);
  const texts = { tamanho_regiao, regiao, tamanho_equipe, equipe: text(tamanho_equipe) };
  return { ...head, ...bits, ...codes, ...texts, bytes_finais: text(CLOSING.length) };
}

export const hasMarkers = (report: Report): boolean =>
  report.bytes_iniciais === OPENING && report.bytes_finais === CLOSING;

export const hasLength = (report: Report, length: number): boolean =>
  report.tamanho === length && FIXED_BYTES + report.tamanho_regiao + report.tamanho_equipe === length;

export const spacedHex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");
