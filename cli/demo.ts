import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { shellWord } from "../core/text.ts";

const DUTS = [
  { variant: "correct", about: "a correct XMODEM receiver", rightExit: 0 },
  { variant: "faulty", about: "a receiver that stores a repeated block twice", rightExit: 1 },
];

export function addDemo(program: Command): void {
  program
    .command("demo")
    .description("judge two bundled programs, a correct and a faulty one")
    .option("--out <dir>", "the reports' folder", "linkproof-demo")
    .action(async ({ out }: { out: string }) => {
      const { judge } = await import("./judge.ts");
      const { paint } = await import("./progress.ts");
      const { loadSuite } = await import("../runner/load-suite.ts");
      const suite = await loadSuite("xmodem");
      const script = fileURLToPath(new URL("demo-dut.js", import.meta.url));
      for (const { variant, about, rightExit } of DUTS) {
        console.log(paint("bold", `\nJudging ${about}, over TCP\n`));
        const exec = `${[process.execPath, script].map(shellWord).join(" ")} ${variant} {peer.port} {out}`;
        const target = { suite: suite.name, role: "receiver", exec, quick: true, out: join(out, variant) };
        const command = ["run", suite.name, "--role", target.role, "--exec", exec];
        const exit = await judge({ suite, target, placeOf: () => "" }, command);
        process.exitCode = exit === rightExit ? 0 : exit || 1;
        if (process.exitCode) return;
      }
      console.log(
        "\nThe correct program passed and the faulty one failed, as they should. Next: linkproof run --help",
      );
    });
}
