import { ascii, toHex } from "../../core/bytes.ts";
import { type Codec, decodeAll, type Frame } from "../../core/frame.ts";
import { UsageError } from "../../core/usage.ts";
import { isGood } from "../line/framing.ts";
import { HexReader } from "./hex.ts";
import { type CapturedPacket, isPcapng, PcapngReader } from "./pcapng.ts";

export type InputForm = "raw" | "hex" | "pcapng";

/** Bytes of one direction of one link; only a capture says which. */
export type Piece = Pick<CapturedPacket, "bytes"> & Partial<CapturedPacket>;

export interface Reader {
  push(bytes: Uint8Array): Iterable<Piece>;
  end(): Iterable<Piece>;
}

const BATCH_BYTES = 16 * 1024;

/** How `start` is encoded, if it is text. */
function textEncoding(start: Uint8Array): string | undefined {
  const [first, second] = start;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const encoding = isLittle ? "utf-16le" : isBig ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(start, { stream: true });
  // Comments may be in any language or code page; a DOS editor may end the file with 1A.
  const foreign = text.replace(/(?:#|\/\/).*|[ -~\s]+/g, "").length;
  return !/[^\P{Cc}\s]/u.test(text.slice(0, -1)) && foreign <= text.length / 4 ? encoding : undefined;
}

const rawReader = (): Reader => ({ push: (bytes) => [{ bytes }], end: () => [] });

/** Joins the bytes of many short lines; what was read before an error is still given. */
function* batched(parts: Iterable<Uint8Array>, shape: (bytes: Uint8Array) => Uint8Array): Generator<Piece> {
  let batch: Uint8Array[] = [];
  let size = 0;
  try {
    for (const part of parts) {
      batch.push(part);
      size += part.length;
      if (size < BATCH_BYTES) continue;
      const bytes = shape(Buffer.concat(batch));
      [batch, size] = [[], 0];
      yield { bytes };
    }
  } finally {
    if (size > 0) yield { bytes: shape(Buffer.concat(batch)) };
  }
}

function hexReader(name: string, encoding = "utf-8", shape = (bytes: Uint8Array) => bytes): Reader {
  const text = new TextDecoder(encoding);
  const hex = new HexReader(name);
  return {
    push: (bytes) => batched(hex.push(text.decode(bytes, { stream: true }).replaceAll("\x1a", "")), shape),
    end: () => batched(hex.end(), shape),
  };
}

function pcapngReader(name: string): Reader {
  const reader = new PcapngReader(name);
  return {
    push: (bytes) => reader.push(bytes),
    end() {
      reader.end();
      return [];
    },
  };
}

/** The share of what a reader makes of `start` that is frames. */
function fit(reader: Reader, start: Uint8Array, codec: Codec<Frame>): number {
  const parts: Uint8Array[] = [];
  let size = 0;
  try {
    for (const step of [() => reader.push(start), () => reader.end()])
      for (const { bytes } of step()) {
        if (size > 4 * start.length) break;
        parts.push(bytes);
        size += bytes.length;
      }
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
  }
  const worth = (frame: Frame) => (isGood(frame) ? 1 : frame.kind === "junk" ? 0 : 0.5) * frame.bytes.length;
  return (
    decodeAll(codec, Buffer.concat(parts)).reduce((sum, frame) => sum + worth(frame), 0) / Math.max(1, size)
  );
}

/** The reader for an input. Some protocols are text, even hex, on the wire, so the codec decides what text is. */
export function readerFor(name: string, start: Uint8Array, codec: Codec<Frame>, form?: InputForm): Reader {
  if (form === "pcapng" || (!form && isPcapng(start))) return pcapngReader(name);
  const encoding = textEncoding(start);
  if (form === "raw" || (!form && !encoding)) return rawReader();
  const asHex = () => hexReader(name, encoding);
  // For a protocol that is hex on the wire, the digits alone, without the layout that they were pasted in.
  const asDigits = () => hexReader(name, encoding, (bytes) => ascii(toHex(bytes)));
  const fitOf = (reader: Reader) => fit(reader, start, codec);
  const [hexFit, digitsFit] = [fitOf(asHex()), fitOf(asDigits())];
  const isUnbroken = !/[\s\ufeff]/.test(
    new TextDecoder("utf-8", { ignoreBOM: true }).decode(start).trimEnd(),
  );
  const rawFit = form ? 0 : fitOf(rawReader());
  if (rawFit > Math.max(hexFit, isUnbroken ? 0 : 0.5) && rawFit >= digitsFit) return rawReader();
  return digitsFit > hexFit ? asDigits() : asHex();
}
