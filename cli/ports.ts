import type { Command } from "commander";
import { printable } from "../core/text.ts";
import { tableLines } from "./table.ts";

const HEADINGS = ["Path", "USB", "Serial number", "Name", "Give as --serial"];

export function addPorts(program: Command): void {
  program
    .command("ports")
    .description("list the serial adapters, without opening any")
    .option("--json", "print an array of objects")
    .action(async ({ json }: { json?: boolean }) => {
      const { bestChoice, listAdapters } = await import("../drivers/serial-ports.ts");
      const all = await listAdapters();
      const ports = all.map((adapter) => ({ ...adapter, serial: bestChoice(adapter, all) }));
      if (json) return console.log(JSON.stringify(ports, undefined, 2));
      const rows = ports.map(({ path, usb, serialNumber, name, serial }) =>
        [path, usb, serialNumber, name, serial].map((cell) => printable(cell ?? "-")),
      );
      if (rows.length > 0) console.log(tableLines([HEADINGS, ...rows]).join("\n"));
      if (!all.some(({ usb }) => usb))
        console.log("No USB adapter was found. Check that its cable carries data, and that it has a driver.");
    });
}
