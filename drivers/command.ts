import { accessSync, closeSync, constants, existsSync, openSync, readSync, statSync } from "node:fs";
import { basename, delimiter, isAbsolute, join, resolve } from "node:path";
import { quoted, shellWord } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { BenchError } from "../core/verdict.ts";

const WORD_PART = /\s+|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)/gsy;
const SHELL_OPERATOR = /^(\|\|?|&&?|;|\d?>.*|<.*)$/;

/** Splits as a shell splits words. Nothing is expanded, and no shell runs the result. */
export function splitWords(command: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let consumed = 0;
  for (const [part, single, double, escaped, bare] of command.matchAll(WORD_PART)) {
    consumed += part.length;
    if (word === undefined && bare && SHELL_OPERATOR.test(bare)) {
      throw new UsageError(
        `no shell runs the command, so ${quoted(bare)} would not work. Use sh -c '…' for it.`,
      );
    }
    const text = single ?? double?.replace(/\\([$`"\\])/g, "$1") ?? escaped ?? bare;
    if (text === undefined || escaped === "\n") {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else word = (word ?? "") + text;
  }
  if (consumed < command.length) throw new UsageError(`the command has an open quote: ${quoted(command)}.`);
  if (word !== undefined) words.push(word);
  if (words.length === 0) throw new UsageError("the command is empty.");
  return words;
}

const INTERPRETER =
  /^(python|pypy|node|nodejs|deno|bun|tsx|ruby|perl|php|lua|tclsh|java|mono|dotnet|(ba|da|z)?sh)[\d.]*(\.exe)?$/;
const INLINE_CODE = /^-(\w*c|e|m|-eval)$/;

const isFile = (path: string) => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;

/** Whether a word is the script of `sh -c`, in which a folder's name must be quoted. */
export const isShellCode = (words: readonly string[], index: number): boolean =>
  /^-\w*c$/.test(words[index - 1] ?? "") && /^(ba|da|z)?sh$/.test(basename(words[index - 2] ?? ""));

/** Anchors the program, an interpreter's script and words that start with ./ or ../ in `base`. */
export function anchorWords(words: readonly string[], base: string): string[] {
  let scriptMayFollow = false;
  return words.map((word, index) => {
    const isScript =
      scriptMayFollow && !word.startsWith("-") && !word.includes("\0") && isLocalFile(word, base);
    if (isScript || INLINE_CODE.test(word)) scriptMayFollow = false;
    else if (INTERPRETER.test(basename(word))) scriptMayFollow = true;
    const isProgram = index === 0 && (word.includes("/") || (!onPath(word) && isLocalFile(word, base)));
    if (isAbsolute(word) || !(isScript || isProgram || /^\.\.?\//.test(word))) return word;
    return isShellCode(words, index) ? `${shellWord(base)}/${word}` : join(base, word);
  });
}

function isLocalFile(word: string, base: string): boolean {
  return word.length < 1024 && existsSync(resolve(base, word)) && isFile(resolve(base, word));
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return isFile(path);
  } catch {
    return false;
  }
}

export function onPath(program: string): string | undefined {
  const endings = process.platform === "win32" ? ["", ".exe", ".com"] : [""];
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders
    .flatMap((folder) => endings.map((ending) => resolve(folder, program + ending)))
    .find(isExecutable);
}

/** The program that a script's #! line names, also through env. `isPlain`: env has no options that may hide it. */
export function interpreterOf(script: string): { name: string; path?: string; isPlain: boolean } | undefined {
  const start = Buffer.alloc(256);
  try {
    const file = openSync(script, "r");
    readSync(file, start);
    closeSync(file);
  } catch {
    return undefined;
  }
  // A CR is part of the name, as the kernel reads it.
  const [, options, name] = /^#! *(?:\S*\/env +(-\S+ +)*)?([^ \t\n\0]+)/.exec(start.toString()) ?? [];
  if (!name) return undefined;
  return { name, path: name.includes("/") ? [name].find(isFile) : onPath(name), isPlain: !options };
}

function whyNotRunnable(path: string): string | undefined {
  if (!isExecutable(path)) return existsSync(path) ? "it is not executable" : "there is no such file";
  const interpreter = interpreterOf(path);
  if (!interpreter?.isPlain || interpreter.path) return undefined;
  return interpreter.name.endsWith("\r")
    ? "its #! line ends in CR LF; save it with LF line ends"
    : `its #! line names ${quoted(interpreter.name)}, which is not installed`;
}

/** The file that an anchored command's first word runs. */
export function locateProgram(program: string): string {
  const path = isAbsolute(program) ? program : onPath(program);
  const why = path ? whyNotRunnable(path) : "it is not on the PATH";
  if (path && !why) return path;
  throw new BenchError(`Cannot start ${quoted(program, 200)}: ${why}.`);
}

const PLACEHOLDER = /\{(in|out|(?:tty|port|peer(?:\.host|\.port)?)(?::[\w-]+)?)\}/g;

/** The placeholders in some texts, without their braces: `in`, `tty`, `peer.port`, `port:msp`. */
export const placeholdersIn = (...texts: string[]): string[] =>
  texts.flatMap((text) => Array.from(text.matchAll(PLACEHOLDER), ([, name]) => name ?? ""));

export type Placeholders = Readonly<Record<string, readonly string[]>>;

export const fillText = (text: string, values: Placeholders): string =>
  text.replace(PLACEHOLDER, (whole, name: string) => values[name]?.join(" ") ?? whole);

/** A word that is one placeholder becomes a word per value, as `{in}` does for a batch of files. */
export const fillWords = (words: readonly string[], values: Placeholders): string[] =>
  words.flatMap((word) => (word === "{in}" && values.in ? values.in : fillText(word, values)));
