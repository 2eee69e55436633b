import { concat, hexByte } from "../../core/bytes.ts";
import { count } from "../../core/text.ts";
import type { PacketCodes } from "./editions.ts";

export const SIZE = 0;
export const NAME = 1;
export const TYPES = { size: SIZE, name: NAME };

export interface Parameter {
  type: number;
  value: Uint8Array;
}

interface ControlPacket {
  parameters: Parameter[];
  /** Why the packet is not a whole number of TLVs. */
  problem?: string;
}

export interface DataPacket {
  number?: number;
  /** What L2 and L1 say. */
  length: number;
  /** All that follows the header. */
  content: Uint8Array;
}

export const encodeControl = (code: number, parameters: readonly Parameter[]): Uint8Array =>
  concat([code], ...parameters.map(({ type, value }) => concat([type, value.length], value)));

export function readControl(packet: Uint8Array): ControlPacket {
  const parameters: Parameter[] = [];
  for (let at = 1; at < packet.length; ) {
    const [type = 0, length] = packet.subarray(at);
    if (length === undefined) return { parameters, problem: `a stray ${hexByte(type)} at its end` };
    const value = packet.subarray(at + 2, at + 2 + length);
    if (value.length < length) {
      const problem = `parameter ${hexByte(type)} with L = ${length} and ${count(value.length, "byte")} left`;
      return { parameters, problem };
    }
    parameters.push({ type, value });
    at += 2 + length;
  }
  return { parameters };
}

export const parameterOf = (packet: Uint8Array, wanted: number): Uint8Array | undefined =>
  readControl(packet).parameters.find(({ type }) => type === wanted)?.value;

/** `number` is reduced by the modulus, or left out if there is none. */
export function encodeData(
  { data, modulus }: PacketCodes,
  number: number,
  content: Uint8Array,
  lowByteFirst = false,
): Uint8Array {
  const length = [content.length >> 8, content.length & 0xff];
  return concat([data], modulus ? [number % modulus] : [], lowByteFirst ? length.reverse() : length, content);
}

export function readData(packet: Uint8Array, { modulus }: PacketCodes, lowByteFirst = false): DataPacket {
  const at = modulus ? 2 : 1;
  const [first = 0, second = 0] = packet.subarray(at);
  return {
    number: modulus ? packet[1] : undefined,
    length: lowByteFirst ? second * 256 + first : first * 256 + second,
    content: packet.subarray(at + 2),
  };
}

export function packetLabel(packet: Uint8Array, codes: PacketCodes): string {
  const [code] = packet;
  if (code === codes.start) return "START";
  if (code === codes.end) return "END";
  if (code === codes.data) return codes.modulus && packet.length > 1 ? `DATA ${packet[1]}` : "DATA";
  return code === undefined ? "empty" : `packet ${hexByte(code)}`;
}
