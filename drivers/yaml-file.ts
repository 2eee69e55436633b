import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from "yaml";
import type { z } from "zod";
import { messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { checked, type KeyPath } from "./target-check.ts";
import { readTextFile } from "./text-file.ts";

const MOST_DEPTH = 32;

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
  // Text pasted from a web page has these, and they look like the spaces that YAML needs.
  const noBreak = /(?<=^|[ :-])\u00a0/m.exec(text);
  if (error && noBreak)
    throw new UsageError(`${at(noBreak.index)}: this is a no-break space (U+00A0); type a plain one.`);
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
