import type { Command } from "commander";
import { numeric } from "./flag-values.ts";

/** The flags that set a serial port up. Each has the name of its key in the target file. */
export function addSerialFlags(command: Command): Command {
  return command
    .optionsGroup("Serial port:")
    .option("--baud <n>", "its speed (default: 115200, or the suite's own)", numeric);
}
