import {
  chmodSync,
  constants,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { open, opendir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join, relative } from "node:path";
import type { NamedFile } from "../core/dut.ts";
import type { Placeholders } from "./command.ts";
import { atLatestOnExit } from "./leftovers.ts";

const MOST_ENTRIES = 200;
const MOST_BYTES = 16 * 1024 * 1024;
export const OUT_NAME = "out.bin";

function unlock(folder: string): void {
  chmodSync(folder, 0o700);
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) unlock(join(folder, entry.name));
  }
}

function removeTree(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // A program may have taken our rights on a folder away.
    unlock(folder);
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A temporary folder that is gone at exit at the latest. */
export function temporaryFolder(): { path: string; remove(): Promise<void> } {
  const path = mkdtempSync(join(tmpdir(), "lp-"));
  const removeNow = atLatestOnExit(() => removeTree(path));
  // Removing a folder can wait for the disk, and other rules' timers must not wait with it.
  return { path, remove: () => rm(path, { recursive: true }).then(removeNow, removeNow) };
}

/** The start of a regular file. Links and pipes that a program left are never followed or waited on. */
async function readStart(path: string, most: number): Promise<Uint8Array | undefined> {
  const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
  const file = await open(path, flags).catch(() => undefined);
  try {
    const status = await file?.stat();
    if (!file || !status?.isFile()) return undefined;
    const { buffer, bytesRead } = await file.read(Buffer.alloc(Math.min(status.size, most)), { position: 0 });
    return buffer.subarray(0, bytesRead);
  } finally {
    await file?.close();
  }
}

/** The folders of one start: the DUT's working folder, and beside it the files that it is to send. */
export class Workspace {
  private readonly temporary = temporaryFolder();
  readonly root = this.temporary.path;
  readonly folder = join(this.root, "work");
  readonly placeholders: Placeholders;

  constructor(files: readonly NamedFile[], existing: readonly NamedFile[]) {
    const place = (folder: string, some: readonly NamedFile[]) => {
      mkdirSync(folder);
      return some.map(({ name, bytes, modified }) => {
        const path = join(folder, basename(name));
        writeFileSync(path, bytes);
        if (modified !== undefined) utimesSync(path, modified / 1000, modified / 1000);
        return path;
      });
    };
    place(this.folder, existing);
    const inputs = files.length > 0 ? files : [{ name: "in.bin", bytes: new Uint8Array(0) }];
    this.placeholders = { in: place(join(this.root, "in"), inputs), out: [join(this.folder, OUT_NAME)] };
  }

  /** The working folder's files, within limits; `{out}` alone if the DUT was told of it and made it. */
  async files(preferOut: boolean): Promise<NamedFile[]> {
    const out = preferOut && (await readStart(join(this.folder, OUT_NAME), MOST_BYTES));
    if (out) return [{ name: OUT_NAME, bytes: out }];
    const files: NamedFile[] = [];
    let bytesLeft = MOST_BYTES;
    let entriesLeft = MOST_ENTRIES;
    const folders = [this.folder];
    for (const folder of folders) {
      for await (const entry of await opendir(folder).catch(() => [])) {
        if (entriesLeft-- <= 0) break;
        const path = join(folder, entry.name);
        if (entry.isDirectory()) folders.push(path);
        // One huge log must not use up the allowance of the file that matters.
        const bytes = entry.isFile() ? await readStart(path, Math.ceil(bytesLeft / 2)) : undefined;
        if (bytes) files.push({ name: relative(this.folder, path), bytes });
        bytesLeft -= bytes?.length ?? 0;
      }
    }
    return files.sort((a, b) => a.name.localeCompare(b.name));
  }

  remove(): Promise<void> {
    return this.temporary.remove();
  }
}
