import type { Command } from "commander";
import { addSerialFlags } from "./serial-flags.ts";
import type { Flags } from "./target.ts";

export function addDoctor(program: Command): void {
  const command = program
    .command("doctor")
    .description("check the installation, and an adapter that has a loopback plug")
    .option("--serial <port>", "measure this port's latency and loss; its TX must be joined to its RX");
  addSerialFlags(command).action(async (flags: Flags) => {
    const { runChecks } = await import("./doctor-checks.ts");
    process.exitCode = (await runChecks(flags)) ? 0 : 3;
  });
}
