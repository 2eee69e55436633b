import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { UsageError } from "../../core/usage.ts";
import { targetSchema } from "../../drivers/target.ts";
import { parseYaml, readYamlFile } from "../../drivers/yaml-file.ts";
import { ROOT, scratchFolders } from "../support/cli.ts";
import { fuzz } from "../support/fuzz.ts";
import { MARKER, table } from "../support/suite-page.ts";

const folder = scratchFolders();
const parse = (text) => parseYaml(text, "t.yaml", targetSchema).value;
const jsonSchema = z.toJSONSchema(targetSchema, { io: "input" });

test.each([
  ["suite: xmodem\nexce: rx", 't.yaml:2:1: exce: unknown key "exce". Did you mean "exec"?'],
  [
    "roles:\n  sender:\n    prepare:\n      - sned: x",
    't.yaml:4:9: roles.sender.prepare.0.sned: unknown key "sned". Did you mean "send"?',
  ],
  ["reset:\n  - pulse: dtx", 'unknown value "dtx". Did you mean "dtr"?'],
  ["seed: many", "t.yaml:1:1: seed: must be a number."],
  ["jobs: 0", "must be at least 1."],
  ["connect: localhost", "is not HOST:PORT"],
  ["exec: rx 'open", "open quote"],
  ["exec: rx > log", "no shell runs the command"],
  ["prepare:\n  - expect: '('", "Invalid regular expression"],
  ["tty-as: /tmp/ttyS0", "only a path under /dev"],
  ["suite: a\nsuite: b", "t.yaml:2:1: Map keys must be unique"],
  ["format: [{toString: 1}]", "must be one of: html"],
  ["suite:\u00a0xmodem\nrole: sender", "t.yaml:1:7: this is a no-break space"],
  ["", "the file is empty"],
  [`set: ${"[".repeat(5000)}`, "nested deeper than the limit"],
  [`${"- ".repeat(5000)}x`, "nested deeper than the limit"],
])("a wrong target file names the place and the cause: %#", (text, problem) => {
  expect(() => parse(text)).toThrow(problem);
});

test("a byte keeps its spelling, though YAML would read a number", () => {
  expect(parse("set: { a: 1e1, b: 03 }\nreset:\n  - send-hex: 0010")).toMatchObject({
    set: { a: "1e1", b: "03" },
    reset: [{ "send-hex": "0010" }],
  });
});

test("it loads the same however it was saved", () => {
  const text = "suite: xmodem\nexec: >-\n  './pasta de João/rx'\n  {out}\n";
  const crlf = text.replaceAll("\n", "\r\n");
  const utf16 = (some) => Buffer.from(some, "utf16le");
  const path = join(folder(), "é t.yaml");
  for (const bytes of [
    text,
    `\ufeff${crlf}`,
    utf16(`\ufeff${crlf}`),
    utf16(`\ufeff${text}`).swap16(),
    utf16(text),
    Buffer.from(text, "latin1"),
  ]) {
    writeFileSync(path, bytes);
    expect(readYamlFile(path, targetSchema).value).toEqual({
      suite: "xmodem",
      exec: "'./pasta de João/rx' {out}",
    });
  }
  writeFileSync(path, Buffer.from("exec: \xef\xf0\xe8\xe5\xec", "latin1"));
  expect(() => readYamlFile(path, targetSchema)).toThrow("save it as UTF-8");
  writeFileSync(path, "#".repeat(300_000));
  expect(() => readYamlFile(path, targetSchema)).toThrow("larger than the limit of 256 KiB");
});

test("whatever is typed gives a target or a usage error", () => {
  const sample = readFileSync(join(ROOT, "examples/u-boot.yaml"), "utf8");
  const token = fc.oneof(
    fc.constantFrom(
      ..."{}[]:-,#&*!|>'\"\n\t?%",
      "&a ",
      "*a",
      "<<: ",
      "!!set ",
      "__proto__: ",
      "---\n",
      "null",
    ),
    fc.string(),
  );
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(20), token), { minLength: 1, maxLength: 4 });
  fuzz(
    fc.property(edits, (some) => {
      const text = some.reduce(
        (before, [at, cut, added]) => before.slice(0, at) + added + before.slice(at + cut),
        sample,
      );
      try {
        parse(text);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
    }),
    200,
  );
});

test("the examples are valid targets", () => {
  const names = readdirSync(join(ROOT, "examples")).filter(
    (name) => name.endsWith(".yaml") && name !== "class.yaml",
  );
  for (const name of names)
    expect(readYamlFile(join(ROOT, "examples", name), targetSchema).value.suite).toBeDefined();
});

test("the JSON Schema and the tables of keys are current (npm run generate rewrites them)", async () => {
  await expect(`${JSON.stringify(jsonSchema, undefined, 2)}\n`).toMatchFileSnapshot(
    join(ROOT, "target.schema.json"),
  );
  const keys = (title, { properties }) => [
    `## ${title}`,
    "",
    ...table(
      ["Key", "Meaning"],
      Object.entries(properties).flatMap(([key, { description }]) =>
        description ? [[`\`${key}\``, description]] : [],
      ),
    ),
  ];
  const path = join(ROOT, "docs/target-file.md");
  const [prose] = readFileSync(path, "utf8").split(MARKER);
  const page = [
    prose.trimEnd(),
    "",
    MARKER,
    "",
    ...keys("Keys", jsonSchema),
    ...keys("Keys of a step", jsonSchema.$defs.step),
  ];
  await expect(page.join("\n")).toMatchFileSnapshot(path);
});
