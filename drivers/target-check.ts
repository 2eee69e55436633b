import type { z } from "zod";
import { UsageError, unknownWord } from "../core/usage.ts";

export type KeyPath = readonly PropertyKey[];

/** The keys that the object at `path` may have. */
function keysAt(schema: z.core.$ZodType, path: KeyPath): string[] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  const [key, ...rest] = path;
  if (def.type === "optional") return keysAt(def.innerType, path);
  if (def.type === "union") return def.options.flatMap((option) => keysAt(option, path));
  if (def.type === "array") return keysAt(def.element, rest);
  if (def.type === "record") return keysAt(def.valueType, rest);
  if (def.type !== "object") return [];
  const inner = key === undefined ? undefined : def.shape[String(key)];
  return inner ? keysAt(inner, rest) : Object.keys(def.shape);
}

const TYPE_NAMES: Record<string, string> = {
  string: "text (put it in quotes)",
  int: "a whole number",
  number: "a number",
  boolean: "true or false",
  array: "a list",
  object: "keys with values",
  record: "keys with values",
};

function describe(schema: z.ZodType, issue: z.core.$ZodIssue): { path: KeyPath; problem: string } {
  const { path } = issue;
  switch (issue.code) {
    case "unrecognized_keys": {
      const [key = ""] = issue.keys;
      return { path: [...path, key], problem: unknownWord("key", key, keysAt(schema, path)) };
    }
    case "invalid_value":
      return {
        path,
        problem:
          typeof issue.input === "object" && issue.input !== null
            ? `must be one of: ${issue.values.join(", ")}.`
            : unknownWord("value", String(issue.input), issue.values.map(String)),
      };
    case "invalid_type":
      return { path, problem: `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}.` };
    case "too_small":
      return {
        path,
        problem: issue.origin === "string" ? "must not be empty." : `must be at least ${issue.minimum}.`,
      };
    case "too_big":
      return { path, problem: `must be at most ${issue.maximum}.` };
    case "invalid_union": {
      // An alternative that got past the value's type is the one that was meant.
      const meant = issue.errors
        .flat()
        .find((inner) => inner.code !== "invalid_type" || inner.path.length > 0);
      if (meant) return describe(schema, { ...meant, path: [...path, ...meant.path] });
      const types = issue.errors
        .flat()
        .map((inner) => (inner.code === "invalid_type" ? TYPE_NAMES[inner.expected] : ""));
      return { path, problem: `must be ${types.join(" or ")}.` };
    }
    default:
      return { path, problem: issue.message };
  }
}

/** `value` as the schema types it, or a usage error at the place that `placeOf` names. */
export function checked<T>(schema: z.ZodType<T>, value: unknown, placeOf: (path: KeyPath) => string): T {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A mistyped key also causes complaints about what it should have been.
  const mistyped = issues.filter(({ code }) => code === "unrecognized_keys");
  const lines = (mistyped.length > 0 ? mistyped : issues).slice(0, 5).map((issue) => {
    const { path, problem } = describe(schema, issue);
    return `${placeOf(path)}: ${problem}`;
  });
  throw new UsageError(lines.join("\n"));
}
