import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { shellWord } from "../../core/text.ts";
import { anchorWords, fillWords, splitWords } from "../../drivers/command.ts";
import { linkKinds } from "../../drivers/program-links.ts";
import { scratchFolders } from "../support/cli.ts";

const folder = scratchFolders();

test("a command is split as a shell splits it, with nothing expanded", () => {
  expect(splitWords(`a  'b c'"d \\" $HOME" e\\ f '' *`)).toEqual(["a", 'b cd " $HOME', "e f", "", "*"]);
});

test("any words survive quoting and splitting", () => {
  const words = fc.array(fc.string(), { minLength: 1 });
  fc.assert(
    fc.property(words, (some) => void expect(splitWords(some.map(shellWord).join(" "))).toEqual(some)),
    { seed: 1 },
  );
});

test("only the program, an interpreter's script and ./ words are resolved", () => {
  const base = folder();
  mkdirSync(join(base, "bin"));
  for (const name of ["prog.py", "tx", "bin/main"]) writeFileSync(join(base, name), "");
  const anchored = (command) => anchorWords(splitWords(command), base).map((word) => word.replace(base, "@"));
  expect(anchored("bin/main tx ./data prog.py")).toEqual(["@/bin/main", "tx", "@/data", "prog.py"]);
  expect(anchored("python3 -u prog.py tx")).toEqual(["python3", "-u", "@/prog.py", "tx"]);
  expect(anchored("sh -c tx")).toEqual(["sh", "-c", "tx"]);
});

test("a shell's script that starts with ./ works from a folder of any name", () => {
  expect(anchorWords(["sh", "-c", "./prog a//b <{tty}"], "/a b;c").at(-1)).toBe(
    "'/a b;c'/./prog a//b <{tty}",
  );
});

test("a value is one word whatever it holds, and other braces stay", () => {
  const values = { in: ["a b;", "{out}"], out: ["$(x)"] };
  expect(fillWords(["{in}", "-o={out}", "{other}", "{}"], values)).toEqual([
    "a b;",
    "{out}",
    "-o=$(x)",
    "{other}",
    "{}",
  ]);
});

test("placeholders choose the links", () => {
  const kinds = (spec) => Object.fromEntries(linkKinds(spec));
  expect(kinds({ exec: "x {in}" })).toEqual({ "": "stdio" });
  expect(kinds({ exec: "x {peer.host} {peer.port} {tty:msp}" })).toEqual({ "": "peer", msp: "tty" });
  expect(kinds({ exec: "x", stdin: "1\n{port}\n" })).toEqual({ "": "port" });
  expect(() => kinds({ exec: "x {tty} {port}" })).toThrow("two kinds of link");
});
