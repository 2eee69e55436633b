import type { Command } from "commander";
import { FACTORS } from "../core/study.ts";
import type { EfficiencyFlags } from "./efficiency-action.ts";
import { collect } from "./flag-values.ts";
import { interruptible } from "./interruption.ts";
import { listOf, oneOf, rate, time, wholeNumber } from "./quantities.ts";

const HELP = `
One factor varies at a time, while each of the others keeps the first value of its list.
A command has the placeholders of "linkproof run", and {baud} and {size}.

Examples:
  linkproof efficiency feup
  linkproof efficiency dccnet --sweep fer --fer 0,1%,2%,5% --delay 50ms
  linkproof efficiency feup --sender './main {tty} {baud} tx {in}' --receiver './main {tty} {baud} rx {out}'

Exit: 0 all transfers got through, 1 one did not, 2 wrong usage, 3 the bench broke.`;

export function addEfficiency(program: Command): void {
  program
    .command("efficiency")
    .description("measure a stop-and-wait protocol's efficiency, and plot it against the formula")
    .argument("[suite]", "the protocol", "feup")
    .option("--sender <command>", "a program in the place of the reference sender")
    .option("--receiver <command>", "a program in the place of the reference receiver")
    .option("--tty-as <path>", "the device path that the programs insist on")
    .option("--fer <rates>", "frame error rates (default: 0 to 0.5)", listOf(rate("--fer", 0.6)))
    .option("--delay <times>", "propagation delays (default: 10ms, and 0 to 200ms)", listOf(time("--delay")))
    .option(
      "--baud <rates>",
      "link rates (default: 38400, and 4800 to 115200)",
      listOf(wholeNumber("--baud", 300, 1e8)),
    )
    .option(
      "--size <sizes>",
      "bytes of the file in a frame (default: the suite's)",
      listOf(wholeNumber("--size", 1, 65535)),
    )
    .option("--sweep <factors>", `vary only some of ${FACTORS.join(",")}`, listOf(oneOf("factor", FACTORS)))
    .option(
      "--repeats <n>",
      "transfers at each point (default: 5; 3 with a program)",
      wholeNumber("--repeats", 1, 1000),
    )
    .option(
      "--frames <n>",
      "frames in a transfer (default: 200; 30 with a program)",
      wholeNumber("--frames", 1, 100_000),
    )
    .option(
      "--jobs <n>",
      "how many transfers of programs run at once (default: one a core)",
      wholeNumber("--jobs", 1, 256),
    )
    .option("--profile <name>", "the protocol's edition")
    .option("--set <key=value>", "change one setting of the profile (repeatable)", collect)
    .option(
      "--seed <n>",
      "the seed of files and errors (default: 1)",
      wholeNumber("--seed", 0, Number.MAX_SAFE_INTEGER),
    )
    .option("--out <dir>", "the folder for the page and the tables", "linkproof-report")
    .addHelpText("after", HELP)
    .action(async (suite: string, flags: EfficiencyFlags) => {
      const { runEfficiency } = await import("./efficiency-action.ts");
      await interruptible((signal) => runEfficiency(suite, flags, signal));
    });
}
