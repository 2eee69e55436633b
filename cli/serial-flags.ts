import type { Command } from "commander";
import { numeric } from "./flag-values.ts";

/** The flags that set a serial port up. Each has the name of its key in the target file. */
export function addSerialFlags(command: Command): Command {
  return command
    .optionsGroup("Serial port (a path, usb:VENDOR:PRODUCT, sn:NUMBER or rfc2217://HOST:PORT):")
    .option("--baud <n>", "its speed (default: 115200, or the suite's own)", numeric)
    .option("--data-bits <n>", "7 or 8 (default: 8)", numeric)
    .option("--parity <kind>", "none, even or odd (default: none)")
    .option("--stop-bits <n>", "1 or 2 (default: 1)", numeric)
    .option("--flow <kind>", "flow control: none, rtscts or xonxoff (default: none)")
    .option("--framing-error <how>", "make one by break, baud or none (default: break)")
    .option("--pace <time>", "a pause after each byte that we send, such as 2ms")
    .option("--echo", "drop our own bytes, which come back on a single wire");
}
