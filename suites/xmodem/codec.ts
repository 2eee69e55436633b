import { concat, equal, hexByte, latin1, showBytes, view } from "../../core/bytes.ts";
import { crc16, sum8 } from "../../core/crc.ts";
import { type Codec, type Frame, junk } from "../../core/frame.ts";

export const SOH = 0x01;
export const STX = 0x02;
export const ETX = 0x03;
export const SUB = 0x1a;
export const SHORT_SIZE = 128;
export const LONG_SIZE = 1024;
export const HEAD_LENGTH = 3;

export const CONTROL_BYTES = { EOT: 0x04, ACK: 0x06, NAK: 0x15, ETB: 0x17, CAN: 0x18, C: 0x43, G: 0x47 };

export type ControlName = keyof typeof CONTROL_BYTES;
/** What a receiver opens with. */
export type Request = "C" | "NAK" | "G";

export interface Control extends Frame {
  readonly kind: ControlName;
}

export function control(kind: ControlName, times = 1): Control {
  const label = times > 1 ? `${kind} ×${times}` : kind;
  return { kind, label, bytes: new Uint8Array(times).fill(CONTROL_BYTES[kind]) };
}

export const ACK = control("ACK");
export const NAK = control("NAK");
export const CAN = control("CAN");
export const EOT = control("EOT");
export const ETB = control("ETB");

export const is =
  (...kinds: (ControlName | "block")[]) =>
  (frame: Frame): boolean =>
    kinds.some((kind) => kind === frame.kind);

export const isRequest = is("C", "NAK", "G");
export const isPacket = is("block", "EOT", "CAN");

export interface Check {
  readonly name: string;
  readonly length: number;
  of(data: Uint8Array): Uint8Array;
}

export const highFirst = (value: number): Uint8Array => Uint8Array.of(value >> 8, value);

export const CHECKS = {
  crc: { name: "CRC", length: 2, of: (data) => highFirst(crc16(data)) },
  checksum: { name: "checksum", length: 1, of: (data) => Uint8Array.of(sum8(data)) },
  "crc-swapped": { name: "CRC, low byte first", length: 2, of: (data) => highFirst(crc16(data)).reverse() },
} satisfies Record<string, Check>;

export type CheckName = keyof typeof CHECKS;

export const checkAskedBy = (request: string): CheckName => (request === "NAK" ? "checksum" : "crc");

export interface Block extends Frame {
  readonly kind: "block";
  readonly header: number;
  readonly number: number;
  readonly complement: number;
  readonly data: Uint8Array;
  /** The check that its last bytes were read as. */
  readonly check: Check;
  readonly checkHolds: boolean;
}

/** What a sender sends. */
export type Packet = Block | Control;

export const isBlock = <F extends Frame>(frame: F): frame is F & Block => frame.kind === "block";

export const complementHolds = ({ number, complement }: Pick<Block, "number" | "complement">): boolean =>
  number + complement === 0xff;

/** Reads all of `bytes` as one block. */
export function readBlock(bytes: Uint8Array, check: Check): Block {
  const data = bytes.subarray(HEAD_LENGTH, -check.length);
  const [found, right] = [bytes.subarray(-check.length), check.of(data)];
  const block = soundBlock(bytes, bytes[1] ?? 0, data, check, found);
  if (!equal(found, right))
    return { ...block, checkHolds: false, problem: `its ${check.name} should be ${showBytes(right)}` };
  if (complementHolds(block)) return block;
  return { ...block, problem: `its complement should be ${hexByte(0xff - block.number)}` };
}

/** `number` may run past 255; on the wire it wraps. */
export function encodeBlock(header: number, number: number, data: Uint8Array, check: Check): Block {
  const checkBytes = check.of(data);
  return soundBlock(concat([header, number, ~number], data, checkBytes), number, data, check, checkBytes);
}

/** It is given the parts of `bytes`, as cutting them out again would slow a large transfer by a tenth. */
function soundBlock(
  bytes: Uint8Array,
  count: number,
  data: Uint8Array,
  check: Check,
  checkBytes: Uint8Array,
): Block {
  const number = count & 0xff;
  return {
    kind: "block",
    label: `block ${count}`,
    bytes,
    fields: { number, size: data.length, [check.name]: showBytes(checkBytes) },
    problem: undefined,
    header: bytes[0] ?? 0,
    number,
    complement: bytes[2] ?? 0,
    data,
    check,
    checkHolds: true,
  };
}

/** For a finding about a block's check. */
export const describeCheck = ({ label, check, checkHolds, problem }: Block): string =>
  `${label} with ${checkHolds ? `a ${check.name}` : `a wrong check: ${problem}`}`;

function controlAt(bytes: Uint8Array, kinds: readonly ControlName[]): Control | undefined {
  const kind = kinds.find((candidate) => CONTROL_BYTES[candidate] === bytes[0]);
  return kind && { kind, label: kind, bytes: bytes.subarray(0, 1) };
}

const LONGEST_JUNK = 256;

/** `bytes` up to the first of `stops`. */
export function before(bytes: Uint8Array, stops: readonly number[]): Uint8Array {
  const memory = view(bytes);
  const found = stops.map((stop) => memory.indexOf(stop)).filter((at) => at >= 0);
  return bytes.subarray(0, Math.min(bytes.length, ...found));
}

const junkBefore = (bytes: Uint8Array, openers: readonly number[]) =>
  before(bytes.subarray(0, LONGEST_JUNK), openers);

interface BlockFormat {
  /** The data size that each first byte announces. */
  sizes: ReadonlyMap<number, number>;
  /** The checks that a block may have, likeliest first. */
  checks: readonly Check[];
}

function scanBlock(bytes: Uint8Array, size: number, checks: readonly Check[], ended: boolean) {
  let damaged: Block | undefined;
  for (const check of checks) {
    const length = HEAD_LENGTH + size + check.length;
    if (bytes.length < length && !ended) return undefined;
    if (bytes.length < length) continue;
    const block = readBlock(bytes.subarray(0, length), check);
    if (block.checkHolds) return block;
    if (!damaged || length > damaged.bytes.length) damaged = block;
  }
  if (damaged) return damaged;
  // A sender that does not fill its last block still ends it with a check.
  const short = checks
    .map((check) => readBlock(bytes, check))
    .find(({ checkHolds, data }) => checkHolds && data.length > 0);
  return short ?? junk(bytes, "a block that stops short");
}

const SENDER_CONTROLS = ["EOT", "CAN", "ETB"] as const;
const CHARACTER_TIMEOUT_MS = 1000;

/** Decodes what a sender sends. */
export function blockCodec({ sizes, checks }: BlockFormat): Codec<Packet> {
  const openers = [...sizes.keys(), ...SENDER_CONTROLS.map((kind) => CONTROL_BYTES[kind])];
  return {
    idleMs: CHARACTER_TIMEOUT_MS,
    scan(bytes, ended) {
      const size = sizes.get(bytes[0] ?? -1);
      if (size !== undefined) return scanBlock(bytes, size, checks, ended);
      return controlAt(bytes, SENDER_CONTROLS) ?? junk(junkBefore(bytes, openers));
    },
  };
}

const REPLIES = ["ACK", "NAK", "CAN"] as const;
export const REPLY_BYTES = REPLIES.map((kind) => CONTROL_BYTES[kind]);

/** Decodes what a receiver sends. A C or G inside other text, as in a banner's "CRC mode", is no request. */
export const replyCodec: Codec<Control> = {
  idleMs: 30,
  scan(bytes, ended) {
    const reply = controlAt(bytes, REPLIES);
    if (reply) return reply;
    const { length } = junkBefore(bytes, REPLY_BYTES);
    if (length === bytes.length && length < LONGEST_JUNK && !ended) return undefined;
    const text = latin1(bytes.subarray(0, length));
    if (/^[CG][CG\s\0]*$/.test(text)) return controlAt(bytes, ["C", "G"]);
    // Requests at the end of the text are left for the next frames.
    let end = length;
    while (end > 1 && length < LONGEST_JUNK && "CG".includes(text.charAt(end - 1))) end--;
    return junk(bytes.subarray(0, end));
  },
};
