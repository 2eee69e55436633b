// A reference role as a program that starts quickly, on stdin and stdout: reference-dut.mjs SUITE ROLE IN OUT
import { readFileSync, writeFileSync } from "node:fs";
import { realClock as clock } from "../dist/core/clock.js";
import { Random } from "../dist/core/random.js";
import { roleOf, settingsOf } from "../dist/core/suite.js";
import { Wire } from "../dist/core/wire.js";
import { streamLink } from "../dist/drivers/stream.js";
import { SUITES } from "../dist/suites/index.js";

const [name, role, input, output] = process.argv.slice(2);
const suite = await SUITES[name]();
const link = streamLink(process.stdin, process.stdout, () => "the other side hung up");
const peer = {
  clock,
  settings: settingsOf(suite),
  random: new Random(),
  files: [{ name: "in.bin", bytes: readFileSync(input) }],
  links: [],
  wire: (codec) => new Wire({ link, codec, clock }),
  store: (bytes) => writeFileSync(output, bytes),
  load() {},
  progress() {},
};
process.exit(
  await roleOf(suite, role)
    .reference(peer)
    .then(
      () => 0,
      () => 1,
    ),
);
