import type { Command } from "commander";
import { FAULT_KINDS } from "../core/transfer.ts";
import type { ExploreFlags } from "./explore-action.ts";
import { numeric } from "./flag-values.ts";
import { interruptible } from "./interruption.ts";
import { listOf, oneOf, time, wholeNumber } from "./quantities.ts";
import { addLinkFlags, addProtocolFlags } from "./target-flags.ts";

const HELP = `
The link is given as for "linkproof run".

Examples:
  linkproof explore xmodem --role receiver --exec 'rx -c {out}' --runs 200
  linkproof explore feup --role sender --exec './main {tty} tx {in}' --for 5m
  linkproof explore --replay linkproof-report/xmodem.receiver.seed1.run7.replay.json --exec 'rx -c {out}'

Exit: 0 nothing found, 1 a failure, 2 wrong usage, 3 the bench broke or the host stalled.`;

export function addExplore(program: Command): void {
  const command = program
    .command("explore")
    .description("search for sequences of faults that break a file transfer")
    .argument("[suite]", "the protocol");
  addProtocolFlags(addLinkFlags(command))
    .option("--runs <n>", "how many transfers to try (default: 100)", wholeNumber("--runs", 1, 1e9))
    .option("--for <time>", "start no further transfer after this long", time("--for", 240))
    .option("--faults <kinds>", `only some of ${FAULT_KINDS.join(",")}`, listOf(oneOf("fault", FAULT_KINDS)))
    .option("--replay <file>", "run a saved failure again")
    .option("--jobs <n>", "how many transfers run at once", numeric)
    .option("--out <dir>", "where a failure is saved (default: linkproof-report)")
    .addHelpText("after", HELP)
    .action(async (suite: string | undefined, flags: ExploreFlags) => {
      const { explore } = await import("./explore-action.ts");
      await interruptible((signal) => explore(suite, flags, signal));
    });
}
