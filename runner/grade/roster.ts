import { statSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { quoted, shorten } from "../../core/text.ts";
import { nearest, UsageError } from "../../core/usage.ts";
import { type ClassFile, type Recipe, recipeFor } from "./class-file.ts";

export interface Submission {
  name: string;
  path: string;
  recipe: Recipe;
}

const contains = (folder: string, path: string) =>
  `${path}${sep}`.startsWith(resolve(folder, "x").slice(0, -1));

/** The submissions among `paths` in the order of their names, and a note on each thing that was passed over. */
export function roster(
  paths: readonly string[],
  file: ClassFile,
  out: string,
): { submissions: Submission[]; notes: string[] } {
  const notes: string[] = [];
  const ours = [out, file.provide ?? out].map((path) => resolve(path));
  const folders = paths.flatMap((path) => {
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status) throw new UsageError(`${path}: there is no such folder.`);
    if (!status.isDirectory()) notes.push(`${path} is not a folder, so it was not graded.`);
    if (!status.isDirectory() || ours.includes(resolve(path))) return [];
    if (contains(path, resolve(out)))
      throw new UsageError(`${out} lies in the submission ${path}: give another --out.`);
    return resolve(path);
  });
  if (folders.length === 0)
    throw new UsageError("no submission was given. Each is a folder; unpack archives first.");

  // A name is the path from the folder that holds them all, so that a/src and b/src differ.
  let parent = dirname(folders[0] ?? "");
  while (!folders.every((folder) => contains(parent, dirname(folder)))) parent = dirname(parent);
  // macOS stores an accent apart from its letter; a keyboard does not.
  const overrides = new Map(
    Object.entries(file.submissions ?? {}).map(([name, own]) => [name.normalize(), own]),
  );
  const submissions = [...new Set(folders)]
    .map((path) => {
      const name = relative(parent, path);
      return { name, path, recipe: recipeFor(file, overrides.get(name.normalize())) };
    })
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }) || (a.name < b.name ? -1 : 1));
  const names = submissions.map(({ name }) => name.normalize());
  const [unused, ...more] = [...overrides.keys()].filter((name) => !names.includes(name));
  if (unused !== undefined && names.length > 1) {
    const others =
      more.length > 0
        ? ` Nor do those for ${shorten(more.map((name) => quoted(name)).join(", "), 200)}.`
        : "";
    notes.push(
      `The override for ${quoted(unused)} fits no submission; the nearest is "${nearest(unused, names)}".${others}`,
    );
  }
  return { submissions, notes };
}
