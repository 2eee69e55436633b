import { concat, hexByte, showBytes, view } from "../../core/bytes.ts";
import { crc16 } from "../../core/crc.ts";
import { type Codec, type Frame, type Junk, junk } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { ID, type Message, START as MSP_START, mspCodec, request } from "../msp/codec.ts";

export const COMMAND = {
  TestAlive: 0x30,
  ProtocolGetVersion: 0x31,
  GetName: 0x32,
  GetVersion: 0x33,
  Exit: 0x34,
  Reset: 0x35,
  InitFlash: 0x37,
  EraseAll: 0x38,
  PageErase: 0x39,
  Read: 0x3a,
  Write: 0x3b,
  ClockLow: 0x3c,
  ReadEeprom: 0x3d,
  WriteEeprom: 0x3e,
  SetMode: 0x3f,
  Verify: 0x40,
} as const;

/** No edition has it, and a parser that drops its high bits takes it for TestAlive. */
export const UNUSED_COMMAND = 0x70;

export const ACK = {
  OK: 0x00,
  UNKNOWN_ERROR: 0x01,
  INVALID_CMD: 0x02,
  INVALID_CRC: 0x03,
  VERIFY_ERROR: 0x04,
  DEVICE_INVALID_COMMAND: 0x05,
  DEVICE_COMMAND_FAILED: 0x06,
  DEVICE_UNKNOWN_ERROR: 0x07,
  INVALID_CHANNEL: 0x08,
  INVALID_PARAM: 0x09,
  GENERAL_ERROR: 0x0f,
} as const;

export const START = { command: 0x2f, answer: 0x2e } as const;
const HEADER_SIZE = 5;

export interface Packet extends Frame {
  readonly kind: keyof typeof START;
  readonly command: number;
  readonly address: number;
  readonly params: Uint8Array;
  /** Only a whole answer has one. */
  readonly ack?: number;
}

/** A flight controller speaks MSP on the same line before and after 4-way mode. */
export type Traffic = Packet | Message;

const namesOf = (table: Record<string, number>) =>
  new Map(Object.entries(table).map(([name, code]) => [code, name]));
const COMMAND_NAMES = namesOf(COMMAND);
const ACK_NAMES = namesOf(ACK);
export const isCommand = (command: number): boolean => COMMAND_NAMES.has(command);
export const commandName = (command: number): string =>
  COMMAND_NAMES.get(command) ?? `command ${hexByte(command)}`;
export const ackName = (ack: number | undefined): string =>
  ack === undefined ? "no ACK" : `${hexByte(ack)} (${ACK_NAMES.get(ack) ?? "no known code"})`;

const word = (value: number) => Uint8Array.of(value >> 8, value);
export const showAddress = (address: number): string => hexByte(address >> 8) + hexByte(address & 0xff);
/** A count of bytes as one byte has it: 0 means 256. */
export const sizeFrom = (byte: number | undefined): number => byte || 256;

function described(packet: Omit<Packet, "label" | "fields">): Packet {
  const { kind, command, address, params, ack } = packet;
  const subject = commandName(command) + (address ? ` at ${showAddress(address)}` : "");
  const label = kind === "command" ? subject : `${subject}: ${ackName(ack)}`;
  const fields = { command, address, length: params.length, ...(ack === undefined ? {} : { ack }) };
  return { ...packet, label, fields };
}

function encode(kind: Packet["kind"], command: number, address: number, params: Uint8Array, ack?: number) {
  if (params.length < 1 || params.length > 256) throw new RangeError("a frame has 1 to 256 parameter bytes");
  const body = concat(
    [START[kind], command],
    word(address),
    [params.length],
    params,
    ack === undefined ? [] : [ack],
  );
  return described({ kind, command, address, params, ack, bytes: concat(body, word(crc16(body))) });
}

export const command = (code: number, params: Uint8Array | readonly number[] = [0], address = 0): Packet =>
  encode("command", code, address, concat(params));

export const answerTo = (
  { command, address }: Pick<Packet, "command" | "address">,
  ack: number,
  params: Uint8Array | readonly number[] = [0],
): Packet => encode("answer", command, address, concat(params), ack);

/** It puts a flight controller into 4-way mode. */
export const ENTER = request(1, ID.SET_PASSTHROUGH);
export const ALIVE = command(COMMAND.TestAlive);
export const EXIT = command(COMMAND.Exit);

function stray(bytes: Uint8Array, start: number): Junk {
  const next = bytes.findIndex((byte, at) => at > 0 && (byte === start || byte === MSP_START));
  return junk(next < 0 ? bytes : bytes.subarray(0, next));
}

function codecOf(kind: Packet["kind"], mayBeCommand: (code: number) => boolean): Codec<Traffic> {
  return {
    idleMs: mspCodec.idleMs,
    scan(bytes, ended) {
      if (bytes[0] === MSP_START) {
        const message = mspCodec.scan(bytes, ended);
        return message?.kind === "junk" ? stray(bytes, START[kind]) : message;
      }
      const command = bytes[1];
      if (bytes[0] !== START[kind] || (command !== undefined && !mayBeCommand(command)))
        return stray(bytes, START[kind]);
      if (command === undefined || bytes.length < HEADER_SIZE) return undefined;
      const paramsEnd = HEADER_SIZE + sizeFrom(bytes[4]);
      const bodyEnd = paramsEnd + (kind === "answer" ? 1 : 0);
      const missing = bodyEnd + 2 - bytes.length;
      if (missing > 0 && !ended) return undefined;
      const due = crc16(bytes.subarray(0, bodyEnd));
      let problem: string | undefined;
      if (missing > 0) problem = `${count(missing, "byte")} short of its length ${sizeFrom(bytes[4])}`;
      else if (view(bytes).readUInt16BE(bodyEnd) !== due)
        problem = `CRC ${showBytes(bytes.subarray(bodyEnd, bodyEnd + 2))} instead of ${showBytes(word(due))}`;
      return described({
        kind,
        command,
        problem,
        address: view(bytes).readUInt16BE(2),
        params: bytes.subarray(HEADER_SIZE, paramsEnd),
        ack: kind === "answer" && missing <= 0 ? bytes[paramsEnd] : undefined,
        bytes: bytes.subarray(0, bodyEnd + 2),
      });
    },
  };
}

/** Decodes what a host sends. */
export const commandCodec = codecOf("command", () => true);

/** Decodes what an interface sends. A full stop in a line of text starts no answer. */
export const answerCodec = codecOf(
  "answer",
  (code) => isCommand(code) || code === UNUSED_COMMAND || code === 0,
);
