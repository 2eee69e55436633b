import { concat, hexByte } from "../../core/bytes.ts";
import type { Guard } from "../../core/wire.ts";
import { HEADER_SIZE, ID, nameOf, readHeader, START, VERSIONS, wordsOf } from "./codec.ts";

/** The allow-list. ANALOG (110) is not on it: Betaflight takes its values from a frame sent as a reply. */
export const READS: readonly number[] = [ID.ATTITUDE, ID.STATUS, ID.RAW_IMU, ID.RC, ID.ALTITUDE, ID.MOTOR];
/** Among the reads by its number, and unused in Betaflight and INAV. */
export const UNUSED_ID = 199;
/** Where a channel counts as low, in µs. A stick above this is centred, which makes the others a stick command. */
export const LOW = { least: 1000, most: 1049 };

const OUTSIDE_A_FRAME = new Map([
  [0x52, "reboots it into its bootloader"],
  [0x23, "opens its shell"],
  [0x02, "opens its shell"],
]);

/** Whether a byte means nothing to a flight controller that is between frames. */
export const isInert = (byte: number): boolean => byte !== START && !OUTSIDE_A_FRAME.has(byte);

interface Permissions {
  /** SET_RAW_RC may be sent: with every channel low, or to a simulator with any values. */
  rc?: "low" | "any";
}

function rcRefusal(payload: Uint8Array, length: number, { rc }: Permissions): string | undefined {
  if (!rc) return "SET_RAW_RC needs --allow-writes";
  if (payload.length < length) return "whatever follows a cut SET_RAW_RC would become channel values";
  if (length < 16 || length % 2 === 1) return "SET_RAW_RC must set eight or more whole channels";
  const raised = wordsOf(payload).findIndex((value) => value < LOW.least || value > LOW.most);
  return rc === "low" && raised >= 0 ? `RC slot ${raised + 1} is not low` : undefined;
}

/** Why a parser that starts a frame at the first of these bytes might act. */
function frameRefusal(bytes: Uint8Array, permissions: Permissions): string | undefined {
  const version = VERSIONS[bytes[1] ?? 0];
  if (!version) return undefined;
  const from = HEADER_SIZE[version];
  if (bytes.length < from) return "whatever follows a cut header would choose the ID";
  const { id, length } = readHeader(version, bytes);
  if (id === ID.SET_RAW_RC) return rcRefusal(bytes.subarray(from, from + length), length, permissions);
  return READS.includes(id) || id === UNUSED_ID ? undefined : `MSP ${nameOf(id)} is not on the allow-list`;
}

/**
 * Why these bytes might act on a flight controller. Its parser may be between frames at any byte (after a
 * time-out, a length over its cap, a version that it lacks), and may check neither direction nor checksum.
 * So every byte is judged as if outside a frame, and every `$` as the start of an intact one.
 */
export function mspRefusal(bytes: Uint8Array, permissions: Permissions = {}): string | undefined {
  for (const [at, byte] of bytes.entries()) {
    const effect = OUTSIDE_A_FRAME.get(byte);
    if (effect) return `if a flight controller takes byte ${hexByte(byte)} outside a frame, that ${effect}`;
    const refusal = byte === START && frameRefusal(bytes.subarray(at), permissions);
    if (refusal) return refusal;
  }
  return undefined;
}

/** The guard of a link to a flight controller. With no permissions it admits only reads. */
export function mspGuard(permissions: Permissions = {}): Guard {
  // No admitted send ends further into a header than its `$`, so that is all there is to remember.
  let open: number[] = [];
  return {
    admit(bytes) {
      const stream = concat(open, bytes);
      const refusal = mspRefusal(stream, permissions);
      if (!refusal) open = stream.at(-1) === START ? [START] : [];
      return refusal;
    },
  };
}
