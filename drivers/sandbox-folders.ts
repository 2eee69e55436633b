import { existsSync, realpathSync, statSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { interpreterOf, isShellCode } from "./command.ts";

export const SYSTEM_FOLDERS = [
  "/usr",
  "/bin",
  "/sbin",
  "/lib",
  "/lib32",
  "/lib64",
  "/libx32",
  "/etc",
  "/opt",
  "/nix",
];

const contains = (folder: string, path: string) => `${path}${sep}`.startsWith(join(folder, sep));
const isHidden = (path: string) => [homedir(), tmpdir()].some((shared) => contains(path, shared));
const isSystem = (path: string) => SYSTEM_FOLDERS.some((folder) => contains(folder, path));

/** The program with which an anchored script of `sh -c` starts. */
function startOfScript(code: string): string {
  const [, single, double, rest = ""] = /^(?:'([^']*)'|"([^"]*)")?([^\s<>|&;]*)/.exec(code) ?? [];
  return (single ?? double ?? "") + rest;
}

/** What a sandboxed command must be able to read: the folders of the files that it names, and its interpreter's. */
export function foldersNamedBy(argv: readonly string[]): string[] {
  const words = argv.map((word, index) => (isShellCode(argv, index) ? startOfScript(word) : word));
  const interpreter = interpreterOf(argv[0] ?? "")?.path;
  return [...new Set([...foldersOf(words), ...(interpreter ? foldersOf([interpreter]) : [])])].sort();
}

/** What an installed program keeps beside its own folder, as in pyenv, a venv or a JDK. */
function librariesOf(program: string): string[] {
  const prefix = dirname(dirname(program));
  const kind = basename(dirname(program));
  if (kind === "shims") return [prefix];
  return kind === "bin" ? ["lib", "lib64", "conf", "pyvenv.cfg"].map((name) => join(prefix, name)) : [];
}

function foldersOf(argv: readonly string[]): string[] {
  const named = argv.filter((word) => isAbsolute(word) && existsSync(word) && !word.startsWith("/dev/"));
  const needed = named.flatMap((word) =>
    [resolve(word), realpathSync(word)].flatMap((path) => {
      const own = statSync(path).isDirectory() ? path : dirname(path);
      return [isHidden(own) ? path : own, ...(word === argv[0] ? librariesOf(path) : [])];
    }),
  );
  return needed.filter((path) => existsSync(path) && !isSystem(path) && !isHidden(path));
}
