// Our own stdin and stdout as a link. Node's streams take longer over a block than a local program does.
import { fstatSync, writeSync } from "node:fs";
import { Socket } from "node:net";
import type { Readable } from "node:stream";
import type { Link } from "../core/link.ts";
import { streamLink } from "./stream.ts";

function writtenAtOnce(bytes: Uint8Array): number {
  try {
    return process.stdout.writable && process.stdout.writableLength === 0 ? writeSync(1, bytes) : 0;
  } catch {
    // The pipe is full or broken, and the stream deals with both.
    return 0;
  }
}

/** A pipe is read past the stream, whose events still tell of its end. */
function inputFor(deliver: (bytes: Uint8Array) => void): Readable {
  if (process.platform === "win32" || !fstatSync(0).isFIFO()) return process.stdin;
  const buffer = new Uint8Array(64 * 1024);
  const callback = (size: number) => {
    deliver(buffer.slice(0, size));
    return true;
  };
  const options = { fd: 0, writable: false, onread: { buffer, callback } };
  return new Socket(options);
}

/** `release` lets go of stdin, and leaves stdout to finish. */
export function ownStdioLink(): { link: Link; release(): void } {
  const input = inputFor((bytes) => link.deliver(bytes));
  const link = streamLink(input, process.stdout, () => "the input ended");
  const { write } = link.transport;
  link.transport.write = (bytes) => {
    const written = writtenAtOnce(bytes);
    return written < bytes.length ? write(bytes.subarray(written)) : undefined;
  };
  return { link, release: () => input.destroy() };
}
