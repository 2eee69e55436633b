import { lstatSync, readdirSync, type Stats } from "node:fs";

export interface TreeEntry {
  /** Below the root, with a character for each byte: a name need not be UTF-8. */
  name: string;
  path: Buffer;
  status: Stats;
}

export const below = (root: string, name: string): Buffer =>
  Buffer.concat([Buffer.from(`${root}/`), Buffer.from(name, "latin1")]);

/** All that a folder holds, in a fixed order, each folder before its content. Links are not followed. */
export function* walk(root: string, ignored?: string): Generator<TreeEntry> {
  const folders = [""];
  for (const folder of folders) {
    for (const own of readdirSync(below(root, folder), "latin1").sort()) {
      const name = folder + own;
      const path = below(root, name);
      const status = own === ignored ? undefined : lstatSync(path, { throwIfNoEntry: false });
      if (status) yield { name, path, status };
      if (status?.isDirectory()) folders.push(`${name}/`);
    }
  }
}
