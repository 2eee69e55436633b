import type { Command } from "commander";
import { addFormatFlag } from "./report-flags.ts";
import type { Flags } from "./target.ts";
import { addLinkFlags, addProtocolFlags, addRuleFlags } from "./target-flags.ts";

const HELP = `
Placeholders in --exec:
  {tty}   a raw pty                        {in}   a file that the DUT is to send
  {port}  a port for the DUT to listen on  {out}  where the DUT is to store
  {peer}, {peer.host}, {peer.port}  the address on which we listen
  With no {tty}, {port} or {peer}, the link is the program's stdin and stdout.

Examples:
  linkproof run xmodem --role receiver --exec 'rx -c {out}'
  linkproof run xmodem --role sender --exec 'sx {in}' --quick
  linkproof run xmodem --role sender --serial /dev/ttyUSB0 --baud 115200
  linkproof run --target examples/u-boot.yaml --only '*.inner-padding'`;

/** Flags that would spoil a rerun of one rule, or that differ between the shards of a run. */
const NOT_FOR_RERUN = /^--(only|shard|format|baseline|out)(=|$)/;

const forRerun = (words: readonly string[]): string[] =>
  words.filter((word, index) => {
    const before = words[index - 1] ?? "";
    const isValue = NOT_FOR_RERUN.test(before) && !before.includes("=");
    return !isValue && !NOT_FOR_RERUN.test(word) && word !== "--update-baseline";
  });

export function addRun(program: Command): void {
  const command = program.command("run").description("judge one DUT").argument("[suite]", "the protocol");
  addRuleFlags(addProtocolFlags(addLinkFlags(command)));
  addFormatFlag(command.optionsGroup("Reports and CI:"))
    .option("--baseline <file>", "known failures, which do not fail the run")
    .option("--update-baseline", "write this run's failures to that file")
    .option("--shard <i/n>", "run one of N parts of the rules; merge joins them")
    .addHelpText("after", HELP)
    .action(async (suite: string | undefined, flags: Flags) => {
      const { givenTarget } = await import("./target.ts");
      const { judge } = await import("./judge.ts");
      process.exitCode = await judge(await givenTarget(suite, flags), forRerun(process.argv.slice(2)));
    });
}
