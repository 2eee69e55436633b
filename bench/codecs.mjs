// Each codec on an input and on ten times that input: time should grow tenfold, and memory not at all.
// Run it as: node --expose-gc bench/codecs.mjs [SUITE…]
import { readFileSync } from "node:fs";
import { fromHex } from "../dist/core/bytes.js";
import { Decoder, longestFrame } from "../dist/core/frame.js";
import { Random } from "../dist/core/random.js";
import { settingsOf } from "../dist/core/suite.js";
import { SUITES } from "../dist/suites/index.js";
import { here } from "./support.mjs";

/** The bytes in one read: from a busy pipe, and from a slow serial line. */
const PIECES = [1000, 8];
/** Short runs are averaged over this long, so that they pay for garbage collection as long ones do. */
const BATCH_MS = 60;
const MOST_ROUNDS = 3;
/** No further round of a case begins after this long. */
const CASE_MS = 400;
/** A run is given up after this long, and its case then has a speed but no growth. */
const LONGEST_RUN_MS = 3000;

function heldBytes() {
  // Buffers that one collection finds dead are sure to be freed only after the next.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function exhaust(frames) {
  for (const _ of frames);
}

/** Decodes `unit` so many `times` over, as one stream. */
function run({ codec, unit, piece }, times) {
  const decoder = new Decoder(codec);
  const began = performance.now();
  const end = times * unit.length;
  let bytes = 0;
  for (; bytes < end; bytes += piece) {
    if (bytes % 8000 === 0 && performance.now() - began > LONGEST_RUN_MS) break;
    const at = bytes % unit.length;
    exhaust(decoder.push(unit.subarray(at, at + piece)));
  }
  const isWhole = bytes === end;
  if (isWhole) exhaust(decoder.flush());
  // The decoder goes along, so that what it holds counts as kept.
  return { ms: performance.now() - began, bytes, isWhole, decoder };
}

/** The last run of a batch, with the mean time of all. */
function batch(input, times) {
  for (let runs = 1, ms = 0; ; runs++) {
    const last = run(input, times);
    ms += last.ms;
    if (ms >= BATCH_MS) return { ...last, ms: ms / runs };
  }
}

function measure(input) {
  const began = performance.now();
  const before = heldBytes();
  const once = [];
  const tenfold = [];
  // The warm-up.
  let last = run(input, 1);
  while (last.isWhole && tenfold.length < MOST_ROUNDS) {
    once.push(batch(input, 1).ms);
    last = batch(input, 10);
    tenfold.push(last.ms);
    if (performance.now() - began > CASE_MS) break;
  }
  const kept = Math.max(0, heldBytes() - before);
  const ms = last.isWhole ? Math.min(...tenfold) : last.ms;
  return {
    "MB/s": Number((last.bytes / 1000 / ms).toPrecision(2)),
    "time ×": last.isWhole ? Number((ms / Math.min(...once)).toFixed(1)) : "gave up",
    "KB kept": Math.round(kept / 1000),
  };
}

/** A suite's golden frames end to end, or the text of its examples where it has no frames. */
function golden(suite) {
  const text = readFileSync(here(`../vectors/${suite}.json`), "utf8");
  const { frames } = JSON.parse(text);
  return frames ? fromHex(frames.map(({ hex }) => hex).join("")) : Buffer.from(text);
}

/** Each is longer than any frame, since a decoder only gives up on a frame past that length. */
function unitsFor(codec, frames) {
  const size = 1000 * Math.ceil((longestFrame(codec) + 1) / 1000);
  return {
    frames: Buffer.alloc(size, frames),
    garbage: new Random("codecs").bytes(size),
    "one byte": Buffer.alloc(size, frames[0]),
  };
}

/** One role for each codec that a suite has. */
const distinct = (roles) =>
  roles.filter((role) => role === roles.find(({ codec }) => String(codec) === String(role.codec)));

const rows = [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES)) {
  const suite = await SUITES[name]();
  for (const role of distinct(suite.roles)) {
    const codec = role.codec(settingsOf(suite));
    for (const [input, unit] of Object.entries(unitsFor(codec, golden(name)))) {
      for (const piece of PIECES)
        rows.push({ codec: `${name}.${role.name}`, input, piece, ...measure({ codec, unit, piece }) });
    }
  }
}
console.table(rows);
const column = (name) => rows.map((row) => row[name]).filter(Number.isFinite);
console.log(
  `Slowest ${Math.min(...column("MB/s"))} MB/s; time grew ${Math.max(...column("time ×"))}× at most;`,
  `${Math.max(...column("KB kept"))} KB kept at most; gave up on ${rows.length - column("time ×").length} of ${rows.length}`,
);
