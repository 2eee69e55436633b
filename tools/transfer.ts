// What the tools share about a suite that carries a file.
import { equal } from "../core/bytes.ts";
import type { Random } from "../core/random.ts";
import type { Suite } from "../core/suite.ts";
import type { Transfer } from "../core/transfer.ts";
import { UsageError } from "../core/usage.ts";

export function transferOf(suite: Suite, settings: object): Transfer {
  if (!suite.transfer)
    throw new UsageError(`${suite.name} carries no file, and this command needs a suite with a transfer.`);
  return suite.transfer(settings);
}

/** The name of the role at the other end from `role`. */
export const facing = ({ sender, receiver }: Transfer, role: string): string =>
  role === sender ? receiver : sender;

/** Its last byte is plain, since an end that looks like padding may rightly be cut off. */
export function randomFile(random: Random, size: number, isPlain = false): Uint8Array {
  const file = isPlain ? random.plain(size) : random.bytes(size);
  file.set(random.plain(1), size - 1);
  return file;
}

export const arrivedWhole = (
  { mostPadding = 0 }: Transfer,
  file: Uint8Array,
  received: Uint8Array,
): boolean => received.length <= file.length + mostPadding && equal(received.subarray(0, file.length), file);
