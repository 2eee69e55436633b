import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { Inbox } from "../../tools/peer/files.ts";
import { scratchFolders } from "../support/cli.ts";

const scratch = scratchFolders();
const bytes = (text) => Buffer.from(text);

test.each([
  ["../../up.txt", "up.txt"],
  ["C:\\dos\\FILE.TXT", "FILE.TXT"],
  [".profile", "_profile"],
  ["..", "_."],
  ["-rf", "_rf"],
  ["a\x1b[2Jb\n", "a_[2Jb_"],
  ["dir/", "received.bin"],
  ["é".repeat(300), "é".repeat(100)],
  [undefined, "received.bin"],
])("the name %j from the wire is stored in the folder as %j", (name, stored) => {
  const folder = scratch();
  const inbox = new Inbox(folder);
  inbox.store(bytes("new"), name);
  expect(inbox.finish(true)).toEqual([{ path: join(folder, stored), size: 3 }]);
  expect(readdirSync(folder)).toEqual([stored]);
});

test("a folder's files are never overwritten, while a growing file keeps its name", () => {
  const folder = scratch();
  writeFileSync(join(folder, "a"), "old");
  const inbox = new Inbox(folder);
  inbox.store(bytes("n"), "a");
  inbox.store(bytes("new"), "a");
  inbox.finish(true);
  inbox.store(bytes("newer"), "a");
  inbox.finish(true);
  expect(["a", "a.1", "a.2"].map((name) => readFileSync(join(folder, name), "utf8"))).toEqual([
    "old",
    "new",
    "newer",
  ]);
});

test("a named file is replaced only by something received, and a second file goes beside it", () => {
  const path = join(scratch(), "out");
  writeFileSync(path, "old");
  const inbox = new Inbox(path);
  inbox.store(bytes(""));
  expect([inbox.finish(false), readFileSync(path, "utf8")]).toEqual([[], "old"]);
  inbox.store(bytes("one"), "a");
  inbox.store(bytes("two"), "b");
  expect(inbox.finish(true).map((file) => basename(file.path))).toEqual(["out", "out.1"]);
  expect(readFileSync(path, "utf8")).toBe("one");
});

test("a role can read only the plain files of a folder that was named", () => {
  const outside = scratch();
  const folder = join(outside, "inbox");
  mkdirSync(folder);
  writeFileSync(join(outside, "other"), "other");
  writeFileSync(join(folder, "a"), "a");
  symlinkSync(join(outside, "other"), join(folder, "link"));
  const loaded = ["a", "../other", "link"].map((name) => new Inbox(folder).load(name)?.bytes.toString());
  expect(loaded).toEqual(["a", undefined, undefined]);
  expect(new Inbox(undefined).load("package.json")).toBeUndefined();
});
