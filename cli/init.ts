import { writeFileSync } from "node:fs";
import type { Command } from "commander";
import { messageOf, shellWord } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { addSerialFlags } from "./serial-flags.ts";
import type { Flags } from "./target.ts";

const DEFAULT_FILE = "linkproof.yaml";

export function addInit(program: Command): void {
  const command = program
    .command("init")
    .description("write a commented target file")
    .argument("[suite]", "the protocol", "xmodem")
    .option("--target <file>", "the file to write", DEFAULT_FILE)
    .option("--force", "replace the file if it exists")
    .option("--role <role>", "the DUT's role (default: the suite's first)")
    .option("--profile <name>", "the protocol's edition")
    .option("--serial <port>", "a serial port (default: the USB adapter, if there is just one)")
    .option("--connect <host:port>", "the DUT listens, and we dial it")
    .option("--listen <[host:]port>", "the DUT dials us")
    .option("--exec <command>", "a program, started afresh for each rule");
  addSerialFlags(command).action(async (suite: string, flags: Flags & { target: string }) => {
    const { targetText } = await import("./init-text.ts");
    const file = flags.target;
    const text = await targetText(suite, flags);
    try {
      writeFileSync(file, text, { flag: flags.force ? "w" : "wx" });
    } catch (error) {
      const exists = messageOf(error).startsWith("EEXIST");
      throw new UsageError(
        exists ? `${file} exists; --force replaces it.` : `cannot write ${file}: ${messageOf(error)}.`,
      );
    }
    const next = file === DEFAULT_FILE ? "" : ` --target ${shellWord(file)}`;
    console.log(`Wrote ${file}. Check its role and its link, then: linkproof run${next} --quick`);
  });
}
