// Files whose YAML is sound but whose values are wrong, taken as far as a run takes them before it starts.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { lookUp, UsageError } from "../../core/usage.ts";
import { targetSchema } from "../../drivers/target.ts";
import { parseYaml } from "../../drivers/yaml-file.ts";
import { classSchema, recipeFor } from "../../runner/grade/class-file.ts";
import { markingScheme } from "../../runner/grade/scheme.ts";
import { resolveTarget } from "../../runner/resolve.ts";
import { SUITES } from "../../suites/index.ts";
import { ROOT } from "../support/cli.ts";
import { fuzz } from "../support/fuzz.ts";

const example = (name) => readFileSync(join(ROOT, "examples", name), "utf8");

const pathsIn = (value) =>
  value && typeof value === "object"
    ? Object.entries(value).flatMap(([key, inner]) => [
        [key],
        ...pathsIn(inner).map((path) => [key, ...path]),
      ])
    : [];

const WORDS = ["", " ", "*", "**", "{in}", "{tty}", "x {port} {peer}", "3s", "1/0", "2/3", "auto", "(", "\0"];
const NAMES = ["sender", "receiver", "constructor", "__proto__", "toString", "send", "expect", "retries"];

/** A sample with a few values replaced or removed, and a few keys added. */
function changed(samples, schema) {
  const key = fc.constantFrom(...Object.keys(schema.shape), ...NAMES);
  const scalar = fc.oneof(
    fc.constantFrom(...WORDS, ...NAMES, true, false, null, 0, -1, 1, 2, 0.5, 1e21, Number.NaN, undefined),
    fc.string(),
  );
  const value = fc.oneof(
    scalar,
    scalar,
    fc.array(scalar, { maxLength: 2 }),
    fc.dictionary(key, scalar, { maxKeys: 2 }),
  );
  const change = fc.tuple(fc.nat(), fc.option(key), value, fc.boolean());
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(change, { minLength: 1, maxLength: 2 }))
    .map(([text, changes]) => {
      const file = parse(text);
      for (const [place, sibling, to, isAdded] of changes) {
        const paths = pathsIn(file);
        const path = paths[place % paths.length];
        const parent = path.slice(0, -1).reduce((inner, each) => inner[each], file);
        const name = (isAdded && !Array.isArray(parent) && sibling) || path.at(-1);
        Object.defineProperty(parent, name, {
          value: structuredClone(to),
          enumerable: true,
          configurable: true,
        });
      }
      return stringify(file);
    });
}

/** These tests need only Node, so a file that asks for Bubblewrap may be refused for the lack of it. */
const unsandboxed = (text) => text.replace(/^(sandbox|tty-as):.*\n/gm, "");

const READERS = {
  target: {
    schema: targetSchema,
    samples: ["u-boot.yaml", "feup.yaml", "feup-menu.yaml", "betaflight-simulator.yaml"]
      .map(example)
      .map(unsandboxed),
    use: (suite, value, placeOf) => resolveTarget(suite, value, { placeOf }),
  },
  class: {
    schema: classSchema,
    samples: [`${example("class.yaml")}sandbox: false\n`],
    use(suite, value, placeOf) {
      const planFor = (own) => resolveTarget(suite, recipeFor(value, own).target, { placeOf });
      for (const own of Object.values(value.submissions ?? {})) planFor(own);
      for (const { points } of markingScheme(value, planFor(), placeOf))
        expect(Number.isFinite(points)).toBe(true);
    },
  },
};

test.each(Object.keys(READERS))("any %s file gives a plan or a usage error", async (kind) => {
  const { schema, samples, use } = READERS[kind];
  const read = async (text) => {
    const { value, placeOf } = parseYaml(text, "t.yaml", schema);
    use(await lookUp("suite", value.suite ?? "", SUITES)(), value, placeOf);
  };
  for (const sample of samples) await read(sample);
  const refusesOrReads = (text) =>
    read(text).catch((error) => {
      if (!(error instanceof UsageError) && !/Bubblewrap/.test(error.message)) throw error;
    });
  await fuzz(fc.asyncProperty(changed(samples, schema), refusesOrReads), 100);
});
