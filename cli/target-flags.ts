import type { Command } from "commander";
import { collect, numeric } from "./flag-values.ts";
import { addSerialFlags } from "./serial-flags.ts";

/** The flags that say where the DUT is. Each has the name of its key in the target file. */
export function addLinkFlags(command: Command): Command {
  command
    .optionsGroup("Link (give one):")
    .option("--exec <command>", "a program, started afresh for each rule; placeholders choose its link")
    .option("--serial <path>", "a serial port")
    .option("--connect <host:port>", "the DUT listens, and we dial it")
    .option("--listen <[host:]port>", "the DUT dials us");
  return addSerialFlags(command)
    .optionsGroup("Program:")
    .option("--stdin <text>", "text typed on its stdin; \\n ends a line", (text) =>
      text.replaceAll("\\n", "\n"),
    )
    .option("--tty-as <path>", "the device path that it insists on, redirected to our pty")
    .option("--port-as <port>", "the fixed TCP port on which it listens", numeric)
    .option("--peer-as <port>", "the fixed TCP port that it dials", numeric)
    .option("--ports <first-last>", "the range from which {port} and {peer} are taken")
    .option("--warp <n>", "run its clocks N times faster, and ours with them (Linux)", numeric)
    .option("--sandbox", "confine it with Bubblewrap")
    .optionsGroup("Options:");
}

/** The flags that say which protocol is spoken, and how. */
export function addProtocolFlags(command: Command): Command {
  return command
    .option("--target <file>", "a target file (default: linkproof.yaml, if there is one)")
    .option("--role <role>", "the DUT's role")
    .option("--profile <name>", "the protocol's edition")
    .option("--set <key=value>", "change one setting of the profile (repeatable)", collect)
    .option("--seed <n>", "the seed of payloads and faults (default: 1)", numeric);
}

/** The flags that choose rules and say how they run. */
export function addRuleFlags(command: Command): Command {
  return command
    .option("--only <glob>", "run only rules whose id matches (repeatable)", collect)
    .option("--skip <glob>", "skip rules whose id matches (repeatable)", collect)
    .option("--quick", "skip the rules that wait on long timers")
    .option("--strict", "exit 1 on a warning, or on a pass that needed a second attempt")
    .option("--allow-writes", "run the rules that change the device")
    .option("--jobs <n>", "how many rules run at once", numeric)
    .option("--out <dir>", "the report's folder (default: linkproof-report)");
}
