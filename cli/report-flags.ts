import type { Command } from "commander";
import { FORMATS } from "../core/record.ts";
import { listOf, oneOf } from "./quantities.ts";

export const addFormatFlag = (command: Command): Command =>
  command.option(
    "--format <name>",
    `a report to write beside index.html: ${FORMATS.slice(1).join(", ")} (repeatable)`,
    listOf(oneOf("format", FORMATS)),
  );
