import { concat, hexByte } from "./bytes.ts";
import { type Frame, junk } from "./frame.ts";
import type { Random } from "./random.ts";
import { count } from "./text.ts";

/** `frame` marked as a deliberate fault, with other bytes if given. */
export function faulty(frame: Frame, fault: string, bytes = frame.bytes): Frame {
  return { kind: frame.kind, label: frame.label, fields: frame.fields, bytes, fault };
}

/** Flips the bits of `mask` in one byte; a negative `index` counts from the end. */
export function flip(frame: Frame, index: number, mask: number): Frame {
  const bytes = Uint8Array.from(frame.bytes);
  const at = index < 0 ? bytes.length + index : index;
  const before = bytes[at];
  if (before === undefined) throw new RangeError(`${frame.label} has no byte ${index}`);
  bytes[at] = before ^ mask;
  return faulty(frame, `byte ${at} changed from ${hexByte(before)} to ${hexByte(before ^ mask)}`, bytes);
}

export interface Corruption {
  /** The stretch to damage, as for `subarray`. */
  from?: number;
  to?: number;
  /** Whether a correct peer can tell these bytes from a good frame, and no other rule's ground is touched. */
  detectable(bytes: Uint8Array): boolean;
}

/** Flips one seeded bit, such that the damage is detectable. */
export function corrupt(frame: Frame, random: Random, { from = 0, to, detectable }: Corruption): Frame {
  const stretch = frame.bytes.subarray(from, to);
  const first = stretch.byteOffset - frame.bytes.byteOffset;
  return random.until(
    () => flip(frame, first + random.integer(0, stretch.length - 1), 1 << random.integer(0, 7)),
    ({ bytes }) => detectable(bytes),
  );
}

export const cut = (frame: Frame, length: number): Frame =>
  faulty(frame, `cut after ${count(length, "byte")}`, frame.bytes.subarray(0, length));

export function insert(frame: Frame, index: number, byte: number): Frame {
  const bytes = concat(frame.bytes.subarray(0, index), [byte], frame.bytes.subarray(index));
  return faulty(frame, `${hexByte(byte)} inserted at byte ${index}`, bytes);
}

export function remove(frame: Frame, index: number): Frame {
  const bytes = concat(frame.bytes.subarray(0, index), frame.bytes.subarray(index + 1));
  return faulty(frame, `byte ${index} lost`, bytes);
}

export const repeated = (frame: Frame): Frame => faulty(frame, "duplicate");

/** Seeded junk of `allowed` bytes only. */
export function garbage(random: Random, length: number, allowed: (byte: number) => boolean): Frame {
  const bytes = new Uint8Array(length).map(() => random.until(() => random.integer(0, 255), allowed));
  return faulty(junk(bytes), "garbage");
}
