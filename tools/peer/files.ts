import { existsSync, lstatSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { NamedFile } from "../../core/dut.ts";
import { messageOf, printable } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";
import { outputFolder } from "../output-folder.ts";

const UNNAMED = "received.bin";
const SAVE_MS = 1000;
const LONGEST_NAME_BYTES = 200;
const LARGEST_FILE_MIB = 64;

export function readFileToSend(path: string): NamedFile {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status?.isFile()) throw new Error(status ? "this is not a file" : "there is no such file");
    if (status.size > LARGEST_FILE_MIB * 2 ** 20)
      throw new Error(`it is over the limit of ${LARGEST_FILE_MIB} MiB`);
    return { name: basename(path), bytes: readFileSync(path), modified: status.mtimeMs };
  } catch (error) {
    throw new UsageError(`cannot send ${path}: ${messageOf(error)}.`);
  }
}

/** The last part of a name from the wire, with nothing in it that a terminal, a shell or a folder would act on. */
function safeName(name: string): string {
  const last = name.split(/[/\\]/).at(-1) ?? "";
  const letters = [...last].map((letter) => (printable(letter) === letter ? letter : "_"));
  while (Buffer.byteLength(letters.join("")) > LONGEST_NAME_BYTES) letters.pop();
  return letters.join("").replace(/^[.-]/, "_") || UNNAMED;
}

/** Where a peer puts what it receives: one named file, or a folder in which nothing is overwritten. */
export class Inbox {
  private readonly folder: string;
  private readonly fixedName: string | undefined;
  private readonly servesFolder: boolean;
  private saving: NodeJS.Timeout | undefined;
  private readonly write: (name: string, bytes: Uint8Array) => void;
  private readonly files = new Map<
    string | undefined,
    { name: string; size: number; unsaved?: Uint8Array }
  >();

  /** With no `given` path, files go to the current folder, and none there can be asked for. */
  constructor(given: string | undefined) {
    const path = given ?? ".";
    const isFolder = /[/\\]$/.test(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory();
    this.folder = isFolder ? path : dirname(path);
    this.fixedName = isFolder ? undefined : basename(path);
    this.servesFolder = given !== undefined && !this.fixedName;
    this.write = outputFolder(this.folder);
  }

  /** A role may store a growing file again and again, so it is written once a second at most. */
  store(bytes: Uint8Array, wireName?: string): void {
    const name = this.files.get(wireName)?.name ?? this.freeName(wireName);
    this.files.set(wireName, { name, size: bytes.length, unsaved: bytes });
    this.saving ??= setTimeout(() => {
      try {
        this.save();
      } catch {
        // `finish` tries again, and reports it.
      }
    }, SAVE_MS);
  }

  load(wireName: string): NamedFile | undefined {
    const path = join(this.folder, safeName(wireName));
    const isThere = this.servesFolder && lstatSync(path, { throwIfNoEntry: false })?.isFile();
    return isThere ? readFileToSend(path) : undefined;
  }

  private save(): void {
    clearTimeout(this.saving);
    this.saving = undefined;
    for (const file of this.files.values()) {
      if (file.unsaved) this.write(file.name, file.unsaved);
      file.unsaved = undefined;
    }
  }

  /** Saves, and gives the files of this exchange; those of the next one get names of their own. */
  finish(succeeded: boolean): { path: string; size: number }[] {
    // An exchange that brought nothing must not cost the user the file that was there.
    for (const [key, { size, unsaved }] of this.files)
      if (!succeeded && size === 0 && unsaved) this.files.delete(key);
    this.save();
    const stored = [...this.files.values()].map(({ name, size }) => ({
      path: join(this.folder, name),
      size,
    }));
    this.files.clear();
    return stored;
  }

  private freeName(wireName = UNNAMED): string {
    if (this.fixedName && this.files.size === 0) return this.fixedName;
    const wanted = this.fixedName ?? safeName(wireName);
    const isTaken = (name: string) =>
      lstatSync(join(this.folder, name), { throwIfNoEntry: false }) ||
      existsSync(join(this.folder, `${name}.part`)) ||
      [...this.files.values()].some((file) => file.name === name);
    let name = wanted;
    for (let copy = 1; isTaken(name); copy++) name = `${wanted}.${copy}`;
    return name;
  }
}
