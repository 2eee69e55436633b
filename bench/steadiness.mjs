// Verdicts on correct DUTs while every core is kept busy: steadiness.mjs [RUNS] [AT_ONCE] [CASE…]. Needs lrzsz.
import { spawn } from "node:child_process";
import { availableParallelism } from "node:os";
import { shellWord } from "../dist/core/text.js";
import { here, linkproof, verdictsOf } from "./support.mjs";

const reference = (suite, role) => {
  const program = [process.execPath, here("reference-dut.mjs")].map(shellWord).join(" ");
  return [suite, "--role", role, "--exec", `${program} ${suite} ${role} {in} {out}`];
};

// A case's runs take its command lines in turn.
const CASES = {
  xmodem: [reference("xmodem", "receiver"), reference("xmodem", "sender")],
  feup: [reference("feup", "receiver"), reference("feup", "sender")],
  dccnet: [reference("dccnet", "node")],
  rx: [["xmodem", "--role", "receiver", "--exec", "rx -c {out}"]],
  "rx-pty": [["xmodem", "--role", "receiver", "--exec", "sh -c 'exec rx -c {out} <{tty} >{tty}'"]],
};

const [runs = 50, atOnce = 3, ...chosen] = process.argv.slice(2);
const spinners = Array.from({ length: availableParallelism() }, () =>
  spawn(process.execPath, ["-e", "for (;;);"]),
);
process.on("exit", () => {
  for (const spinner of spinners) spinner.kill();
});

for (const name of chosen.length > 0 ? chosen : ["xmodem", "feup", "dccnet"]) {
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
