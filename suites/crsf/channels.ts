import { concat } from "../../core/bytes.ts";
import { type CrsfFrame, encode, TYPE } from "./codec.ts";

export const CHANNELS = 16;
export const STICKS = 4;
export const CHANNEL_BYTES = 22;
export const LOW = 172;
export const CENTRE = 992;
export const HIGH = 1811;
/** The most that still counts as low: 1000 µs. */
export const STILL_LOW = 192;
/** The index of slot 2, the one slot that is never a throttle or a switch. */
export const FREE_SLOT = 1;
/** 1049 µs. Above it, slot 2 and the other sticks, all low, spell Betaflight's orders to calibrate or save. */
export const BELOW_STICK_COMMANDS = 270;

export const microseconds = (ticks: number): number => 1500 + ((ticks - CENTRE) * 5) / 8;

/** Eleven bits each, low bit first. */
export function packChannels(ticks: readonly number[]): Uint8Array {
  const all = ticks.reduceRight((held, value) => (held << 11n) | BigInt(value), 0n);
  return Uint8Array.from({ length: CHANNEL_BYTES }, (_, at) => Number((all >> BigInt(8 * at)) & 0xffn));
}

export function unpackChannels(bytes: Uint8Array): number[] {
  const all = bytes.reduceRight((held, byte) => (held << 8n) | BigInt(byte), 0n);
  return Array.from({ length: CHANNELS }, (_, slot) => Number((all >> BigInt(11 * slot)) & 0x7ffn));
}

/** `extra` zero bytes follow the channels. */
export const rcFrame = (ticks: readonly number[], extra = 0): CrsfFrame => ({
  ...encode(TYPE.channels, concat(packChannels(ticks), new Uint8Array(extra))),
  label: `channels (slot 2 at ${ticks[FREE_SLOT]})`,
});

/** Every channel low but slot 2. */
export const withSlot2 = (value: number): number[] =>
  Array<number>(CHANNELS).fill(LOW).with(FREE_SLOT, value);
