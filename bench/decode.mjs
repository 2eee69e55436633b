// Decodes inputs of 10 MB and 100 MB in each form, and prints the time and the peak memory: node bench/decode.mjs
import { spawnSync } from "node:child_process";
import { closeSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { toHex } from "../dist/core/bytes.js";
import { Random } from "../dist/core/random.js";
import { PcapngWriter } from "../dist/reports/pcapng.js";
import { CHECKS, encodeBlock, SOH } from "../dist/suites/xmodem/codec.js";
import { MAIN, scratch } from "./support.mjs";

const REPORT_USAGE = `data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))`;
const random = new Random("decode");
const blocks = Array.from(
  { length: 256 },
  (_, number) => encodeBlock(SOH, number, random.bytes(128), CHECKS.crc).bytes,
);
const stream = Buffer.concat(blocks);
const xxdLines = toHex(stream)
  .match(/.{32}/g)
  .map(
    (line, at) =>
      `${(16 * at).toString(16).padStart(8, "0")}: ${line.replace(/..../g, "$& ")} ................\n`,
  );
const packets = [];
const writer = new PcapngWriter((bytes) => packets.push(bytes));
const pcapngHead = Buffer.concat(packets.splice(0));
for (const bytes of blocks) writer.packet({ time: 0, direction: "out", bytes, comments: ["block"] });

const FORMS = {
  raw: [stream],
  "hex on one line": [Buffer.from(toHex(stream).replace(/../g, "$& "))],
  xxd: [Buffer.from(xxdLines.join(""))],
  pcapng: [Buffer.concat(packets), pcapngHead],
};

const folder = scratch();
for (const [form, [piece, head = Buffer.alloc(0)]] of Object.entries(FORMS)) {
  for (const megabytes of [10, 100]) {
    const path = join(folder, "input");
    const file = openSync(path, "w");
    for (let size = writeSync(file, head); size < megabytes * 1e6; ) size += writeSync(file, piece);
    closeSync(file);
    const command = `"$0" --import "$1" "$2" decode xmodem "$3" | tail -n 1`;
    const { stdout, stderr } = spawnSync("sh", ["-c", command, process.execPath, REPORT_USAGE, MAIN, path]);
    const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr);
    const usage = `${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s of CPU, ${Math.round(maxRSS / 1024)} MiB`;
    console.log(`${form}, ${megabytes} MB: ${usage}; ${stdout.toString().trim()}`);
  }
}
