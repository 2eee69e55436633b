import type { Command } from "commander";
import type { CableFlags } from "./cable-action.ts";
import { collect } from "./flag-values.ts";
import { interruptible } from "./interruption.ts";
import { rate, time, wholeNumber } from "./quantities.ts";

const HELP = `
Ends:
  pty, pty:PATH       a new pty, with a link to it at PATH
  serial:PATH         a serial port
  connect:HOST:PORT   we dial; listen:[HOST:]PORT: we are dialled
  exec:COMMAND        a program, on its stdin and stdout or on {tty}, {port} or {peer}

Keys: u unplugs and plugs in, n turns noise on and off, q quits.

Examples:
  linkproof cable feup --a pty:/tmp/ttyA --b pty:/tmp/ttyB --baud 9600 --delay 20ms
  linkproof cable xmodem --a 'exec:sx photo.jpg' --b 'exec:rx -c copy.jpg' --fault 'drop the third ACK'
  linkproof cable --a serial:/dev/ttyUSB0 --b listen:4000 --baud 115200 --ber 1e-5 --record line.pcapng

Exit: 0, or 1 if a program at an end failed; 2 wrong usage, 3 the bench broke.`;

export function addCable(program: Command): void {
  program
    .command("cable")
    .description("join two implementations by a slow or faulty line, and show its traffic")
    .argument("[suite]", "the protocol, to see frames and not just bytes")
    .option("--a <end>", "one end", "pty")
    .option("--b <end>", "the other end", "pty")
    .option(
      "--baud <n>",
      "the line's speed, at 10 bits a byte (default: no limit)",
      wholeNumber("--baud", 50, 1e8),
    )
    .option("--delay <time>", "the propagation delay, each way", time("--delay"))
    .option("--ber <rate>", "the chance that a bit is flipped", rate("--ber"))
    .option("--fer <rate>", "the chance that a data frame is damaged", rate("--fer"))
    .option("--fault <sentence>", 'a fault such as "drop the third ACK" (repeatable)', collect)
    .option("--script <file>", "such sentences, one a line")
    .option("--allow-writes", "damage bytes even where that could change a device, as in msp")
    .option("--record <file>", "write the traffic as pcapng")
    .option("--quiet", "show no traffic, only the totals")
    .option("--profile <name>", "the protocol's edition")
    .option("--set <key=value>", "change one setting of the profile (repeatable)", collect)
    .option("--seed <n>", "the seed of the errors", wholeNumber("--seed", 0, Number.MAX_SAFE_INTEGER), 1)
    .addHelpText("after", HELP)
    .action(async (suite: string | undefined, flags: CableFlags) => {
      const { runCable } = await import("./cable-action.ts");
      await interruptible((signal) => runCable(suite, flags, signal));
    });
}
