import type { Command } from "commander";
import { collect, numeric } from "./flag-values.ts";
import { interruptible } from "./interruption.ts";
import type { PeerFlags } from "./peer-action.ts";
import { addSerialFlags } from "./serial-flags.ts";

const HELP = `
Examples:
  linkproof peer xmodem --role sender --in firmware.bin --serial /dev/ttyUSB0
  linkproof peer feup --role receiver --out downloads/ --pty /tmp/ttyA --loop
  linkproof peer msp --role device --listen 5760 --loop

Exit: 0 done, 1 the other side made it give up, 2 wrong usage, 3 the bench broke.`;

export function addPeer(program: Command): void {
  const command = program
    .command("peer")
    .description("play a reference role: send or receive a file, or stand in for a device")
    .argument("<suite>", "the protocol")
    .optionsGroup("Link (give one):")
    .option("--serial <path>", "a serial port")
    .option("--connect <host:port>", "we dial the other side")
    .option("--listen <[host:]port>", "the other side dials us")
    .option("--pty [path]", "a new pty, with a link to it at this path")
    .option("--stdio", "our own stdin and stdout")
    .option("--exec <command>", "a program, on its stdin and stdout or on {tty}, {port} or {peer}")
    .option("--target <file>", "the other side as a target file has it, with its reset and prepare steps");
  addSerialFlags(command)
    .optionsGroup("Options:")
    .option("--role <role>", "the role that linkproof plays")
    .option("--in <file>", "a file to send (repeatable, where the protocol has batches)", collect)
    .option("--out <path>", "the file or folder for what is received (default: this folder)")
    .option("--loop", "start again after each exchange, until Ctrl-C")
    .option("--allow-writes", "let the role change a flight controller or an ESC")
    .option("--verbose", "show each frame")
    .option("--profile <name>", "the protocol's edition")
    .option("--set <key=value>", "change one setting of the profile (repeatable)", collect)
    .option("--seed <n>", "the seed of whatever the role makes up (default: 1)", numeric)
    .addHelpText("after", HELP)
    .action(async (suite: string, flags: PeerFlags) => {
      const { runPeer } = await import("./peer-action.ts");
      await interruptible((signal) => runPeer(suite, flags, signal));
    });
}
