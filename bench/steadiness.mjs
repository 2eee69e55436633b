// Verdicts on correct DUTs while every core is kept busy: steadiness.mjs [RUNS] [AT_ONCE] [SUITE…]. Needs lrzsz and cc.
import { execFileSync, spawn } from "node:child_process";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { shellWord } from "../dist/core/text.js";
import { here, linkproof, scratch, verdictsOf } from "./support.mjs";

const submission = join(scratch(), "feup");
execFileSync("cc", ["-o", submission, here("submission/main.c")]);

const feup = (role, words) => [
  "feup",
  "--profile",
  "2025",
  "--role",
  role,
  "--exec",
  `${shellWord(submission)} {tty} 9600 ${words}`,
];
const xmodem = (role, command, ...skipped) => [
  "xmodem",
  "--role",
  role,
  "--exec",
  command,
  ...skipped.flatMap((name) => ["--skip", `*.${name}`]),
];
const node = [process.execPath, here("reference-dut.mjs")].map(shellWord).join(" ");

// A case's runs take its command lines in turn. lrzsz is correct but for the three warnings that are skipped.
const CASES = {
  xmodem: [
    xmodem("receiver", "rx -c {out}", "start-period", "checksum-fallback"),
    xmodem("receiver", "sh -c 'exec rx -c {out} <{tty} >{tty}'", "start-period", "checksum-fallback"),
    xmodem("sender", "sx {in}", "late-c"),
  ],
  feup: [feup("receiver", "rx {out}"), feup("sender", "tx {in}")],
  dccnet: [["dccnet", "--exec", `${node} dccnet node {in} {out}`]],
};

const [runs = 50, atOnce = 3, ...chosen] = process.argv.slice(2);
const spinners = Array.from({ length: availableParallelism() }, () =>
  spawn(process.execPath, ["-e", "for (;;);"]),
);
process.on("exit", () => {
  for (const spinner of spinners) spinner.kill();
});

for (const name of chosen.length > 0 ? chosen : Object.keys(CASES)) {
  const records = [];
  let started = 0;
  const work = async () => {
    while (started < Number(runs)) {
      const seed = ++started;
      const { record } = await linkproof(
        "run",
        ...CASES[name][seed % CASES[name].length],
        "--seed",
        `${seed}`,
      );
      records.push(record());
    }
  };
  await Promise.all(Array.from({ length: Number(atOnce) }, work));
  const results = records.flatMap((record) => record.results).filter(({ verdict }) => verdict !== "skip");
  const counts = {};
  for (const { verdict } of results) counts[verdict] = (counts[verdict] ?? 0) + 1;
  const again = results.filter(({ attempts }) => attempts > 1).length;
  console.log(
    name,
    counts,
    `${again} second attempts; ${new Set(records.map(verdictsOf)).size} distinct lists of verdicts`,
  );
  const odd = results.filter(({ verdict }) => verdict !== "pass");
  for (const line of new Set(odd.map(({ verdict, id, message }) => `  ${verdict} ${id}: ${message}`)))
    console.log(line);
}
process.exit();
