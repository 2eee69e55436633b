#!/usr/bin/env node
import { existsSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { messageOf, printable } from "../core/text.ts";
import { Interrupted, UsageError } from "../core/usage.ts";
import { VERSION } from "../runner/version.ts";

const program = new Command("linkproof")
  .description(
    "Judges a device or program against a serial protocol: a verdict per rule, with the bytes as evidence.",
  )
  .version(VERSION)
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, "linkproof:")) })
  .addHelpText(
    "after",
    `
Examples:
  linkproof demo
  linkproof run xmodem --role receiver --exec 'rx -c {out}'
  linkproof run xmodem --role sender --serial /dev/ttyUSB0 --baud 115200
  linkproof rules xmodem

Exit: 0 no rule failed, 1 a rule failed, 2 wrong usage, 3 not all could be judged.`,
  );

// Each command loads what it needs only when it runs, which keeps --help quick.
const COMMANDS =
  "run demo rules init ports doctor report diff merge grade peer cable explore efficiency decode";
for (const name of COMMANDS.split(" ")) {
  const url = new URL(`${name}.js`, import.meta.url);
  if (existsSync(url))
    (await import(url.href))[`add${name.charAt(0).toUpperCase()}${name.slice(1)}`](program);
}

// A reader that has seen enough, such as head, is no error.
process.stdout.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    console.error(`linkproof: ${messageOf(error).split("\n").map(printable).join("\n  ")}`);
    process.exitCode = error instanceof UsageError ? 2 : error instanceof Interrupted ? 130 : 3;
  }
}
