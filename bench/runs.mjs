// How long a run takes: starting up, in real time against its longest rule, and warped. Needs lrzsz and cc.
import { linkproof, median, repeat, verdictsOf } from "./support.mjs";

const WARP = process.argv[2] ?? "30";
const DUTS = { rx: ["receiver", "rx -c {out}"], sx: ["sender", "sx {in}"] };
const run = ([role, command], ...more) =>
  linkproof("run", "xmodem", "--role", role, "--exec", command, ...more);
const show = (seconds) => `${seconds.toFixed(2)} s`;

for (const args of [["--help"], ["rules"], ["rules", "xmodem"]]) {
  const runs = await repeat(9, () => linkproof(...args));
  console.log(`${args.join(" ")}: ${show(median(runs.map(({ seconds }) => seconds)))}`);
}

for (const [name, dut] of Object.entries(DUTS)) {
  const real = await run(dut);
  const longest = Math.max(...real.record().results.map(({ durationMs }) => durationMs)) / 1000;
  console.log(`${name}: first verdict after ${show(real.firstOutput)}`);
  console.log(
    `${name}: ${show(real.seconds)} in all; longest rule ${show(longest)}, so at most ${show(1.2 * longest + 3)}`,
  );
  console.log(`${name} --quick: ${show((await run(dut, "--quick")).seconds)}`);

  const warped = await repeat(5, () => run(dut, "--warp", WARP));
  const seconds = median(warped.map((each) => each.seconds));
  const same = warped.filter(({ record }) => verdictsOf(record()) === verdictsOf(real.record())).length;
  console.log(
    `${name} --warp ${WARP}: ${show(seconds)}, ${(real.seconds / seconds).toFixed(1)}× faster; same verdicts in ${same} of 5`,
  );
}
