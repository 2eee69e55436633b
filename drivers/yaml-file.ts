import { readFileSync, statSync } from "node:fs";
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from "yaml";
import type { z } from "zod";
import { latin1 } from "../core/bytes.ts";
import { messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { checked, type KeyPath } from "./target-check.ts";

const MOST_BYTES = 256 * 1024;
const MOST_DEPTH = 32;

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. */
function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  try {
    return new TextDecoder(isLittle ? "utf-16le" : isBig ? "utf-16be" : "utf-8", { fatal: true }).decode(
      bytes,
    );
  } catch {
    // Western text has its accents one or two at a time, and none that pair up as UTF-8 does.
    if (isLittle || isBig || /[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]/.test(latin1(bytes)))
      throw new UsageError("its text is neither UTF-8, UTF-16 nor Windows-1252; save it as UTF-8");
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** A file that a user wrote, as text with LF line ends. */
export function readTextFile(path: string, mostBytes = MOST_BYTES): string {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status) throw new UsageError(`${path}: there is no such file.`);
  if (!status.isFile()) throw new UsageError(`${path}: this is not a file.`);
  if (status.size > mostBytes)
    throw new UsageError(`${path}: the file is larger than the limit of ${mostBytes / 1024} KiB.`);
  try {
    return decodeText(readFileSync(path)).replace(/\r\n?/g, "\n");
  } catch (error) {
    throw new UsageError(`${path}: ${messageOf(error)}.`);
  }
}

/** An upper bound on the nesting, found before the parser can run out of stack on it. */
function roughDepth(text: string): number {
  let open = 0;
  let deepest = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*|[[\]{}]|^[ ?-]+/gm)) {
    if (token === "[" || token === "{") open++;
    if (token === "]" || token === "}") open = Math.max(0, open - 1);
    deepest = Math.max(deepest, open + (/^[ ?-]/.test(token) ? token.length / 4 : 0));
  }
  return deepest;
}

function offsetOf(document: Document, path: KeyPath): number {
  if (path.length === 0) return 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, path.slice(0, -1));
}

export interface Located<T> {
  value: T;
  /** Such as "linkproof.yaml:3:1: roles.sender". */
  placeOf(path: KeyPath): string;
}

export function parseYaml<T>(text: string, name: string, schema: z.ZodType<T>): Located<T> {
  if (roughDepth(text) > MOST_DEPTH)
    throw new UsageError(`${name}: nested deeper than the limit of ${MOST_DEPTH} levels.`);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: "silent", merge: true });
  const at = (offset: number) =>
    `${name}:${lineCounter.linePos(offset).line}:${lineCounter.linePos(offset).col}`;
  const [error] = document.errors;
  if (error) throw new UsageError(`${at(error.pos[0])}: ${error.message}.`);
  // A setting is parsed from what was typed: as a number, the byte 10 or 1e1 would lose its spelling.
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key)) return;
      const typed =
        key.value === "set" && isMap(value)
          ? value.items.map((pair) => pair.value)
          : key.value === "send-hex"
            ? [value]
            : [];
      for (const scalar of typed) if (isScalar(scalar) && scalar.source) scalar.value = scalar.source;
    },
  });
  let plain: unknown;
  try {
    plain = document.toJS({ maxAliasCount: 100 });
  } catch (failure) {
    throw new UsageError(`${name}: ${messageOf(failure)}.`);
  }
  if (plain === null) throw new UsageError(`${name}: the file is empty.`);
  const placeOf = (path: KeyPath) =>
    [at(offsetOf(document, path)), path.map(String).join(".")].filter(Boolean).join(": ");
  return { value: checked(schema, plain, placeOf), placeOf };
}

export const readYamlFile = <T>(path: string, schema: z.ZodType<T>): Located<T> =>
  parseYaml(readTextFile(path), path, schema);
