import type { Command } from "commander";
import { printable } from "../core/text.ts";

function table(rows: readonly string[][]): string {
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(width(column)))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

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
      if (rows.length > 0)
        console.log(table([["Path", "USB", "Serial number", "Name", "Give as --serial"], ...rows]));
      if (!all.some(({ usb }) => usb))
        console.log("No USB adapter was found. Check that its cable carries data, and that it has a driver.");
    });
}
