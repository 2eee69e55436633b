import { type Command, Option } from "commander";
import type { DecodeFlags } from "./decode-action.ts";
import { collect } from "./flag-values.ts";

const HELP = `
Examples:
  echo '7E 03 03 00 7E' | linkproof decode feup
  linkproof decode xmodem capture.bin --problems
  linkproof decode xmodem line.pcapng --json`;

export function addDecode(program: Command): void {
  program
    .command("decode")
    .description("show the frames in raw bytes, pasted hex or a pcapng capture")
    .argument("<suite>", "the protocol")
    .argument("[file]", "the input (default: stdin)")
    .addOption(
      new Option("--input <form>", "the input's form (default: detected)").choices(["raw", "hex", "pcapng"]),
    )
    .option("--role <role>", "whose bytes these are (default: anyone's)")
    .option("--profile <name>", "the protocol's edition")
    .option("--set <key=value>", "change one setting of the profile (repeatable)", collect)
    .option("--problems", "show only damaged frames and stray bytes")
    .option("--json", "print an object a line, with all the bytes")
    .addHelpText("after", HELP)
    .action(async (suite: string, file: string | undefined, flags: DecodeFlags) => {
      const { runDecode } = await import("./decode-action.ts");
      await runDecode(suite, file, flags);
    });
}
