import { createHash } from "node:crypto";
import type { StoredOptions } from "./bench.ts";
import { commonPrefix, difference, equal } from "./bytes.ts";
import { crc32 } from "./crc.ts";
import type { Digest, NamedFile } from "./dut.ts";
import { count, quoted } from "./text.ts";
import type { Finding } from "./verdict.ts";

function digestMismatch(content: Uint8Array, digest: Digest): string | undefined {
  if (digest.size !== undefined && digest.size !== content.length) {
    return `${digest.size} bytes instead of ${content.length}`;
  }
  const hex32 = (value: number) => value.toString(16).padStart(8, "0");
  if (digest.crc32 !== undefined && digest.crc32 !== crc32(content)) {
    return `CRC-32 ${hex32(digest.crc32)} instead of ${hex32(crc32(content))}`;
  }
  for (const algorithm of ["md5", "sha256"] as const) {
    const reported = digest[algorithm]?.toLowerCase();
    const right = reported && createHash(algorithm).update(content).digest("hex");
    if (reported !== right) return `${algorithm} ${reported} instead of ${right}`;
  }
  return undefined;
}

/** What is wrong with what the DUT stored, if anything. */
export function storedFinding(
  content: Uint8Array,
  stored: NamedFile[] | Digest,
  { alternatives = [], name, explain }: StoredOptions = {},
): Finding | undefined {
  const right = [content, ...alternatives];
  const expected = `the ${count(content.length, "byte")} that we sent to be stored${name ? ` as ${quoted(name)}` : ""}`;
  if (!Array.isArray(stored)) {
    const observed = digestMismatch(content, stored);
    const isRight = right.some((candidate) => !digestMismatch(candidate, stored));
    return observed && !isRight ? { expected, observed } : undefined;
  }
  const files = stored.filter((file) => name === undefined || file.name === name);
  if (files.some(({ bytes }) => right.some((candidate) => equal(candidate, bytes)))) return undefined;
  const fit = ({ bytes }: NamedFile) => commonPrefix(content, bytes);
  const best = files.toSorted((a, b) => fit(b) - fit(a))[0];
  if (!best) {
    const others = stored.slice(0, 3).map((file) => quoted(file.name));
    return { expected, observed: others.length ? `only ${others.join(", ")}` : "no file", doubtful: true };
  }
  return {
    expected,
    observed: difference(content, best.bytes),
    cause: explain?.(best.bytes),
    // A file that is right as far as it goes may only have been read too early.
    doubtful: fit(best) === best.bytes.length,
  };
}
