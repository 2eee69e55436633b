#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { messageOf, printable } from "../core/text.ts";
import { Interrupted, UsageError } from "../core/usage.ts";
import { VERSION } from "../runner/version.ts";
import { addCable } from "./cable.ts";
import { addDecode } from "./decode.ts";
import { addDemo } from "./demo.ts";
import { addDiff } from "./diff.ts";
import { addDoctor } from "./doctor.ts";
import { addEfficiency } from "./efficiency.ts";
import { addExplore } from "./explore.ts";
import { addGrade } from "./grade.ts";
import { addInit } from "./init.ts";
import { addMerge } from "./merge.ts";
import { addPeer } from "./peer.ts";
import { addPorts } from "./ports.ts";
import { addReport } from "./report.ts";
import { addRules } from "./rules.ts";
import { addRun } from "./run.ts";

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
const commands = [
  addRun,
  addDemo,
  addRules,
  addInit,
  addPorts,
  addDoctor,
  addReport,
  addDiff,
  addMerge,
  addGrade,
  addPeer,
  addCable,
  addExplore,
  addEfficiency,
  addDecode,
];
for (const add of commands) add(program);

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
