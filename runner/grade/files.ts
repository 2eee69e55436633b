import { createHash } from "node:crypto";
import { createReadStream, existsSync, realpathSync, rmSync } from "node:fs";
import { chmod, copyFile, mkdir, readlink, symlink, utimes } from "node:fs/promises";
import { BenchError } from "../../core/verdict.ts";
import { diskExcess, type Limits } from "../../drivers/limits.ts";
import { below, type TreeEntry, walk } from "../../drivers/tree.ts";

const IGNORED = ".git";

/** The files, folders and links of `folders`, a later one's in place of an earlier one's. */
export function listFiles(folders: readonly string[], limits: Limits): TreeEntry[] {
  const entries = new Map<string, TreeEntry>();
  for (const folder of folders) {
    const limit = diskExcess(folder, limits, IGNORED);
    if (limit) throw new BenchError(`its folder is past the limit of ${limit}`);
    for (const entry of walk(folder, IGNORED)) entries.set(entry.name, entry);
  }
  return [...entries.values()].filter(
    ({ status }) => status.isFile() || status.isDirectory() || status.isSymbolicLink(),
  );
}

/** Dates are left out, so that a fresh checkout of the same files counts as unchanged. */
export async function fingerprint(entries: readonly TreeEntry[], more: unknown): Promise<string> {
  const hash = createHash("sha256").update(JSON.stringify(more));
  for (const { name, path, status } of entries) {
    const kind = status.isFile()
      ? [status.size, status.mode & 0o100]
      : status.isDirectory() || (await readlink(path));
    hash.update(JSON.stringify([name, kind]));
    if (status.isFile()) for await (const bytes of createReadStream(path)) hash.update(bytes);
  }
  return hash.digest("hex");
}

export async function copyFiles(entries: readonly TreeEntry[], folder: string): Promise<void> {
  for (const { name, path, status } of entries) {
    const copy = below(folder, name);
    if (status.isDirectory()) await mkdir(copy);
    else if (status.isSymbolicLink()) await symlink(await readlink(path, "buffer"), copy);
    else {
      await copyFile(path, copy);
      await chmod(copy, (status.mode & 0o777) | 0o600);
      // make goes by them.
      await utimes(copy, status.atime, status.mtime);
    }
  }
}

/** The sandbox shows a program the folders that its command leads to, so no link may lead to another's work. */
export function cutLinksOut(folder: string): void {
  const allowed = [realpathSync(folder), "/usr"];
  for (const { path, status } of walk(folder)) {
    if (!status.isSymbolicLink() || !existsSync(path)) continue;
    const end = `${realpathSync.native(path)}/`;
    if (!allowed.some((root) => end.startsWith(`${root}/`))) rmSync(path);
  }
}
