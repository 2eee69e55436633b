import type { Command } from "commander";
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

/** The arguments as typed, less the filter that a rerun of one rule replaces. */
const withoutOnly = (words: readonly string[]): string[] =>
  words.filter((word, index) => !/^--only(=|$)/.test(word) && words[index - 1] !== "--only");

export function addRun(program: Command): void {
  const command = program.command("run").description("judge one DUT").argument("[suite]", "the protocol");
  addRuleFlags(addProtocolFlags(addLinkFlags(command)))
    .addHelpText("after", HELP)
    .action(async (suite: string | undefined, flags: Flags) => {
      const { givenTarget } = await import("./target.ts");
      const { judge } = await import("./judge.ts");
      process.exitCode = await judge(await givenTarget(suite, flags), withoutOnly(process.argv.slice(2)));
    });
}
