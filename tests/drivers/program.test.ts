import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { realClock } from "../../core/clock.ts";
import { Link } from "../../core/link.ts";
import { Transcript } from "../../core/transcript.ts";
import { anchorWords, locateProgram } from "../../drivers/command.ts";
import { programDut } from "../../drivers/program.ts";
import { foldersNamedBy } from "../../drivers/sandbox-folders.ts";
import { Steps } from "../../drivers/steps.ts";
import { scratchFolders } from "../support/cli.ts";

const folder = scratchFolders();

function fileIn(name, text = "") {
  const home = join(folder(), name);
  mkdirSync(home);
  writeFileSync(join(home, "prog"), text, { mode: 0o755 });
  return home;
}

test("a sandbox shows the interpreter on a script's #! line", () => {
  const tools = fileIn("tools");
  const own = fileIn("own", `#!${tools}/prog -u\n`);
  expect(foldersNamedBy([join(own, "prog")])).toEqual([own, tools].sort());
});

test.for([
  ["#!/usr/bin/env no-such-tool\n", '"no-such-tool", which is not installed'],
  ["#!/no/such/tool -u\n", '"/no/such/tool", which is not installed'],
  [`#!${process.execPath}\r\n`, "ends in CR LF"],
])("a script that starts with %j is the bench's trouble", ([line, why]) => {
  expect(() => locateProgram(join(fileIn("own", line), "prog"))).toThrow(why);
});

test.for([
  ["\x7fELF libc.so.6\0alarm\0read\0", true],
  ["\x7fELF libc.so.6\0alarm\0clock\0read\0", false],
  ["\x7fELF libc.so.6\0read\0", false],
  ["\x7fELF linked statically", false],
  [`#!${process.execPath}\nlibc.so`, false],
])("whether %j surely times by the wall clock", ([content, isSure]) => {
  const dut = programDut({ exec: "./prog" }, { base: fileIn("own", content) });
  expect(dut.traits.timesByWallClock).toBe(isSure);
});

test("a sandbox shows the program with which a shell's script starts", () => {
  const own = fileIn("a b");
  expect(foldersNamedBy(anchorWords(["/bin/sh", "-c", "./prog<{tty}"], own))).toEqual([own]);
});

test("a program's step on an unknown link is refused before anything runs", () => {
  const spec = { exec: "x {tty:msp}", prepare: [{ send: "a", link: "mps" }] };
  expect(() => programDut(spec, { base: folder() })).toThrow('Did you mean "msp"?');
});

test.for(["utf8", "latin1"])("a step finds accented text that comes as %s", async (encoding) => {
  const link = new Link({ write() {}, close() {} });
  link.deliver(Buffer.from("Opção: rest", encoding));
  const { signal } = new AbortController();
  const steps = new Steps({ link: () => link, transcript: new Transcript(realClock), signal });
  await steps.run("prepare", [{ expect: "Opção: ", timeout: 1 }]);
  expect(Buffer.from(link.takeHeld()).toString()).toBe("rest");
});
