// Each role's codec on 0.2 and 2 MB of frames and of garbage: time should grow tenfold, and memory not at all.
// Run it as: node --expose-gc bench/codecs.mjs
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { Decoder } from "../dist/core/frame.js";
import { settingsOf } from "../dist/core/suite.js";
import { SUITES } from "../dist/suites/index.js";
import { here } from "./support.mjs";

const CHUNK = 1000;
const UNIT = 200_000;

function held() {
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function decode(codec, unit, times) {
  const decoder = new Decoder(codec);
  const before = held();
  const began = performance.now();
  for (let round = 0; round < times; round++) {
    for (let at = 0; at < UNIT; at += CHUNK) for (const _ of decoder.push(unit.subarray(at, at + CHUNK)));
  }
  const ms = performance.now() - began;
  return { ms, kept: Math.max(0, held() - before), decoder };
}

/** A suite's golden frames end to end, or its examples' text where it has no binary ones. */
function golden(suite) {
  const text = readFileSync(here(`../vectors/${suite}.json`), "utf8");
  const frames = Array.from(text.matchAll(/"hex": "([\da-f ]+)"/gi), ([, hex]) =>
    Buffer.from(hex.replaceAll(" ", ""), "hex"),
  );
  return frames.length > 0 ? Buffer.concat(frames) : Buffer.from(text);
}

const rows = [];
for (const load of Object.values(SUITES)) {
  const suite = await load();
  const frames = golden(suite.name);
  const inputs = {
    frames: Buffer.alloc(UNIT, frames),
    garbage: randomBytes(UNIT),
    "one byte": Buffer.alloc(UNIT, frames[0]),
  };
  for (const role of suite.roles) {
    for (const [input, unit] of Object.entries(inputs)) {
      const [, once, tenfold] = [1, 1, 10].map((times) => decode(role.codec(settingsOf(suite)), unit, times));
      rows.push({
        codec: `${suite.name}.${role.name}`,
        input,
        "MB/s": Math.round(UNIT / 10 / tenfold.ms) / 10,
        "time ×": Math.round((10 * tenfold.ms) / once.ms) / 10,
        "KB kept": Math.round(tenfold.kept / 1000),
      });
    }
  }
}
console.table(rows);
const worst = (column, pick) => pick(...rows.map((row) => row[column]));
console.log(
  `Slowest ${worst("MB/s", Math.min)} MB/s; time grew ${worst("time ×", Math.max)}× at most; ${worst("KB kept", Math.max)} KB kept at most`,
);
