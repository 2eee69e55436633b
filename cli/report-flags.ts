import type { Command } from "commander";
import { FORMATS, type Format } from "../core/record.ts";
import { lookUp } from "../core/usage.ts";

const BY_NAME = Object.fromEntries(FORMATS.map((format) => [format, format]));

export const addFormatFlag = (command: Command): Command =>
  command.option(
    "--format <name>",
    `a report to write beside index.html: ${FORMATS.slice(1).join(", ")} (repeatable)`,
    (names: string, earlier: Format[] = []) => [
      ...earlier,
      ...names.split(",").map((name) => lookUp("format", name.trim(), BY_NAME)),
    ],
  );
