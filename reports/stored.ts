import { readFileSync, statSync } from "node:fs";
import { z } from "zod";
import { type RunRecord, SCHEMA, type TranscriptRecord } from "../core/record.ts";
import { messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { VERDICTS } from "../core/verdict.ts";

// What one release stores, every later one must open: a key that is added here has to be optional.
// Keys that this release does not know are kept.

const MOST_MEBIBYTES = 64;

const text = z.string();
const amount = z.number().min(0);
const facts = z.record(text, z.unknown());
export const level = z.enum(["must", "should"]);
export const shard = z.object({ index: z.int().min(1), count: z.int().min(1).max(9999) });

const outcome = {
  verdict: z.enum(VERDICTS),
  message: text,
  expected: text.optional(),
  observed: text.optional(),
  cause: text.optional(),
  notes: z.array(text).optional(),
  blockedBy: text.optional(),
  leftOut: z.enum(["selection", "shard"]).optional(),
};

const result = z.looseObject({
  id: text,
  level,
  says: text,
  source: text,
  ...outcome,
  attempts: amount,
  durationMs: amount,
  history: z.array(
    z.looseObject({
      ...outcome,
      durationMs: amount,
      stalledMs: amount.optional(),
      warp: amount.optional(),
      transcript: text,
    }),
  ),
  transcript: text.optional(),
});

export const recordSchema: z.ZodType<RunRecord> = z.looseObject({
  schema: z.int(),
  linkproof: text,
  startedAt: z.iso.datetime({ offset: true }),
  durationMs: z.number(),
  suite: text,
  profile: text,
  document: text,
  seed: z.number(),
  settings: facts,
  strict: z.boolean(),
  command: z.array(text).optional(),
  interrupted: z.boolean().optional(),
  shard: shard.optional(),
  baseline: z.looseObject({ file: text, known: z.array(text), unmatched: z.array(text) }).optional(),
  notes: z.array(text),
  roles: z.array(
    z.looseObject({
      role: text,
      link: text,
      dut: text,
      details: z.record(text, text),
      dialect: facts.optional(),
      warp: amount.optional(),
    }),
  ),
  results: z.array(result),
});

export const transcriptSchema: z.ZodType<TranscriptRecord> = z.looseObject({
  schema: z.int(),
  id: text,
  attempt: z.int(),
  events: z.array(
    z.looseObject({
      at: amount,
      from: z.enum(["linkproof", "dut", "bench"]),
      link: text.optional(),
      label: text,
      hex: text.regex(/^[\da-f]*$/i, "not hex").optional(),
      length: amount.optional(),
      // JSON has no NaN, and writes null for it.
      fields: z.record(text, z.union([text, z.number(), z.boolean()]).catch("?")).optional(),
      fault: text.optional(),
      problem: text.optional(),
      offending: z.boolean().optional(),
      leaving: z.boolean().optional(),
    }),
  ),
  output: text.optional(),
});

function readJson(path: string): unknown {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status) throw new Error("there is no such file");
  if (!status.isFile()) throw new Error("this is not a file");
  if (status.size > MOST_MEBIBYTES * 2 ** 20)
    throw new Error(`it is over the limit of ${MOST_MEBIBYTES} MiB`);
  const bytes = readFileSync(path);
  // A Windows shell or editor may have saved it again.
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0] ?? 0] ?? "utf-8";
  return JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
}

/** A JSON file that linkproof wrote. `what` names its kind, as in "a transcript". */
export function readStored<T>(path: string, what: string, schema: z.ZodType<T>): T {
  let value: unknown;
  try {
    value = readJson(path);
  } catch (error) {
    throw new UsageError(`cannot read ${path}: ${messageOf(error)}.`);
  }
  const version = z.object({ schema: z.int().min(1) }).safeParse(value).data?.schema;
  if (!version) throw new UsageError(`${path} is not ${what}: it has no schema number.`);
  if (version > SCHEMA)
    throw new UsageError(
      `${path} has schema ${version}, and this linkproof reads up to ${SCHEMA}. Upgrade it.`,
    );
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const [issue] = error.issues;
  throw new UsageError(`${path} is damaged, or not ${what}: ${issue?.path.join(".")}: ${issue?.message}.`);
}
