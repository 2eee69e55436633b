import { concat, hexByte } from "../../core/bytes.ts";
import { crc } from "../../core/crc.ts";
import { type Codec, type Frame, type Junk, junk } from "../../core/frame.ts";
import type { Received } from "../../core/wire.ts";

export const SYNC = 0xc8;
export const LEAST_LENGTH = 2;
export const MOST_LENGTH = 62;

export const TYPE = {
  gps: 0x02,
  gpsTime: 0x03,
  gpsExtended: 0x06,
  variometer: 0x07,
  battery: 0x08,
  altitude: 0x09,
  airspeed: 0x0a,
  heartbeat: 0x0b,
  rpm: 0x0c,
  temperature: 0x0d,
  voltages: 0x0e,
  videoTransmitter: 0x0f,
  vtxTelemetry: 0x10,
  barometer: 0x11,
  magnetometer: 0x12,
  accelGyro: 0x13,
  linkStatistics: 0x14,
  repeaterStatistics: 0x15,
  channels: 0x16,
  rxStatistics: 0x1c,
  txStatistics: 0x1d,
  attitude: 0x1e,
  mavlink: 0x1f,
  flightMode: 0x21,
  espNow: 0x22,
  /** Assigned by neither document, and unknown to Betaflight and ExpressLRS. */
  unused: 0x26,
  ping: 0x28,
  deviceInfo: 0x29,
  entry: 0x2b,
  read: 0x2c,
  write: 0x2d,
  command: 0x32,
} as const;

export const BROADCAST = 0x00;
/** The radio, which we play. */
export const HOST = 0xea;
/** Reserved, so no device has it. */
export const NOBODY = 0x8a;
/** The devices' addresses of both documents, likeliest first. */
export const ADDRESSES: readonly number[] = [
  0xc8, 0xec, 0xee, 0xea, 0x80, 0xc0, 0xc2, 0xc4, 0xcc, 0xce, 0xeb, 0xed, 0x0e, 0x10, 0x12, 0x13, 0x14, 0x90,
  0x91, 0x92, 0x93, 0x94, 0x95, 0x96, 0x97,
];

/** What real links open their frames with. */
const USUAL_OPENERS = ADDRESSES.slice(0, 4);
const OPENERS = new Set([BROADCAST, ...ADDRESSES]);
/** A frame opens with the sync byte or an address. */
export const opensFrame = (byte: number | undefined): boolean => byte !== undefined && OPENERS.has(byte);
export const isLength = (byte: number): boolean => byte >= LEAST_LENGTH && byte <= MOST_LENGTH;

export const frameCrc = crc(8, 0xd5);
export const commandCrc = crc(8, 0xba);

export interface CrsfFrame extends Frame {
  readonly kind: "frame";
  readonly type: number;
  /** Only in a frame with an extended header. */
  readonly destination?: number;
  readonly origin?: number;
  /** What lies between the header, extended or not, and the CRC. */
  readonly payload: Uint8Array;
}

export type Heard = Received<CrsfFrame>;

const NAMES = new Map<number, string>(
  Object.entries(TYPE).map(([name, type]) => [type, name.replace(/[A-Z]/g, " $&").toLowerCase()]),
);

export const typeName = (type: number): string =>
  (type === TYPE.unused ? undefined : NAMES.get(type)) ?? `type ${hexByte(type)}`;

const isExtended = (type: number) => type >= TYPE.ping && type <= 0x96;

function described(bytes: Uint8Array): CrsfFrame {
  const [, , type = 0, destination = 0, origin = 0, number, second] = bytes.subarray(0, -1);
  const sent = bytes.at(-1) ?? 0;
  const right = frameCrc(bytes.subarray(2, -1));
  const problem = sent === right ? undefined : `its CRC is ${hexByte(sent)}, not ${hexByte(right)}`;
  const common = { kind: "frame", bytes, type, problem } as const;
  if (!isExtended(type) || bytes.length < 6)
    return { ...common, label: typeName(type), payload: bytes.subarray(3, -1) };
  const details: Record<number, string> = {
    [TYPE.read]: ` ${number}, chunk ${second}`,
    [TYPE.entry]: ` ${number}, ${second} left`,
    [TYPE.write]: ` ${number}`,
  };
  const route = `${hexByte(origin)} to ${hexByte(destination)}`;
  const label = `${typeName(type)}${second === undefined ? "" : (details[type] ?? "")} (${route})`;
  return { ...common, label, destination, origin, payload: bytes.subarray(5, -1) };
}

export function encode(type: number, payload: Uint8Array | readonly number[]): CrsfFrame {
  const checked = concat([type], payload);
  return described(concat([SYNC, checked.length + 1], checked, [frameCrc(checked)]));
}

export const extended = (
  type: number,
  destination: number,
  origin: number,
  payload: Uint8Array | readonly number[] = [],
): CrsfFrame => encode(type, concat([destination, origin], payload));

export const ping = (destination = BROADCAST, origin = HOST): CrsfFrame =>
  extended(TYPE.ping, destination, origin);

export const unusedFrame = (size: number): CrsfFrame => encode(TYPE.unused, new Uint8Array(size).fill(0xff));

/** `body` is the command's group, its ID and its arguments. */
export function command(destination: number, origin: number, body: Uint8Array): CrsfFrame {
  const check = commandCrc(concat([TYPE.command, destination, origin], body));
  return extended(TYPE.command, destination, origin, concat(body, [check]));
}

export const hasCommandCrc = ({ bytes }: CrsfFrame): boolean =>
  commandCrc(bytes.subarray(2, -2)) === bytes.at(-2);

/** The device that a frame says it is from. A heartbeat has no extended header, but ends in an address. */
export const senderOf = ({ type, origin, payload }: CrsfFrame): number | undefined =>
  type === TYPE.heartbeat ? payload.at(-1) : origin;

/** A test for an undamaged frame of one of `types`, or of any type. */
export const is =
  (...types: number[]) =>
  <T extends CrsfFrame | Junk>(frame: T): frame is T & CrsfFrame =>
    frame.kind === "frame" && !frame.problem && (types.length === 0 || types.includes(frame.type));

/** The size of the frame whose header is at `at`: 0 if there is none, undefined if more bytes must tell. */
function sizeAt(bytes: Uint8Array, at: number, ended: boolean): number | undefined {
  const length = bytes[at + 1];
  if (length !== undefined && !isLength(length)) return 0;
  if (length !== undefined && at + length + 2 <= bytes.length) return length + 2;
  return ended ? 0 : undefined;
}

/** Whether the `size` bytes from `at` on end in the CRC of a frame. */
export const hasFrameCrc = (bytes: Uint8Array, at: number, size: number): boolean =>
  frameCrc(bytes.subarray(at + 2, at + size - 1)) === bytes[at + size - 1];

function scan(bytes: Uint8Array, ended: boolean): CrsfFrame | Junk | undefined {
  const size = opensFrame(bytes[0]) ? sizeAt(bytes, 0, ended) : 0;
  if (size === undefined) return undefined;
  if (size === 0) {
    const next = bytes.findIndex((byte, at) => at > 0 && opensFrame(byte));
    return junk(next < 0 ? bytes : bytes.subarray(0, next));
  }
  if (hasFrameCrc(bytes, 0, size)) return described(bytes.subarray(0, size));
  // A good frame that begins inside a bad one shows that the bad one was never whole.
  for (let at = 1; at < size; at++) {
    const inner = USUAL_OPENERS.includes(bytes[at] ?? 0) ? sizeAt(bytes, at, ended) : 0;
    if (inner === undefined) return undefined;
    if (inner > 0 && hasFrameCrc(bytes, at, inner)) return junk(bytes.subarray(0, at), "an unfinished frame");
  }
  return described(bytes.subarray(0, size));
}

/** For what a DUT sends: a pause must be long to end a frame, since hosts and adapters make short ones. */
export const crsfCodec: Codec<CrsfFrame> = { scan, idleMs: 300 };

/** For the reference roles, which give up on a frame as soon as firmware does. */
export const firmwareCodec: Codec<CrsfFrame> = { scan, idleMs: 5 };
