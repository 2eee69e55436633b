// What can be told of a program from the files that its command names.
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { basename, isAbsolute } from "node:path";
import { locateProgram } from "./command.ts";

const MOST_READ_BYTES = 32 * 1024 * 1024;
const PROCESSOR_CLOCKS = ["clock", "getrusage", "times"];

function filesNamedBy([program = "", ...words]: readonly string[]): { name: string; bytes?: Buffer }[] {
  return [program, ...words.filter((word) => isAbsolute(word))].flatMap((word, index) => {
    try {
      const path = index === 0 ? locateProgram(word) : word;
      const status = statSync(path);
      if (!status.isFile()) return [];
      return { name: basename(path), bytes: status.size > MOST_READ_BYTES ? undefined : readFileSync(path) };
    } catch {
      return [];
    }
  });
}

/** A dynamically linked program holds the name of each function of the C library that it calls. */
function timesByWallClock(bytes: Buffer): boolean {
  const isLinked = bytes.toString("latin1", 0, 4) === "\x7fELF" && bytes.includes("libc.so");
  return (
    isLinked && bytes.includes("\0alarm\0") && !PROCESSOR_CLOCKS.some((name) => bytes.includes(`${name}\0`))
  );
}

export function inspectProgram(words: readonly string[]) {
  const files = filesNamedBy(words);
  const hashes = files.flatMap(({ name, bytes }) =>
    bytes ? [[`sha256 of ${name}`, createHash("sha256").update(bytes).digest("hex")] as const] : [],
  );
  return {
    hashes: Object.fromEntries(hashes),
    timesByWallClock: files.length > 0 && files.every(({ bytes }) => bytes && timesByWallClock(bytes)),
  };
}
