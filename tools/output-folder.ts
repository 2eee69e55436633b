import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { makeFolder, ReportFolder } from "../reports/folder.ts";

/** Checks now, before the long work, that files can be put in a folder. It is made when the first one is. */
export function outputFolder(path: string): (name: string, content: string | Uint8Array) => void {
  let existing = resolve(path);
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    if (!statSync(existing).isDirectory()) throw new Error(`${existing} is not a folder`);
    accessSync(existing, constants.W_OK);
  } catch (error) {
    throw new UsageError(`cannot write to ${path}: ${messageOf(error)}.`);
  }
  return (name, content) => {
    makeFolder(path);
    new ReportFolder(path).write(name, content);
  };
}
