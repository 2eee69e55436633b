// Our reference sender against sx, each sending 8 MiB to rx over pipes. Needs lrzsz.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MAIN, median, scratch } from "./support.mjs";

const cwd = scratch();
const file = randomBytes(8 * 1024 * 1024);
writeFileSync(join(cwd, "in.bin"), file);
execFileSync("mkfifo", ["replies"], { cwd });

const SENDERS = {
  sx: ["sx", "-q", "in.bin"],
  linkproof: [process.execPath, MAIN, "peer", "xmodem", "--role", "sender", "--stdio", "--in", "in.bin"],
};

function send(sender) {
  rmSync(join(cwd, "out.bin"), { force: true });
  const began = performance.now();
  execFileSync("sh", ["-c", '"$@" <replies | rx -q -c out.bin >replies', "sh", ...sender], {
    cwd,
    stdio: "ignore",
  });
  const seconds = (performance.now() - began) / 1000;
  if (!readFileSync(join(cwd, "out.bin")).equals(file)) throw new Error("the file did not arrive whole");
  return seconds;
}

const rounds = Array.from({ length: 15 }, () => Object.values(SENDERS).map(send));
const [theirs, ours] = [0, 1].map((column) => median(rounds.map((round) => round[column])));
console.log(
  `sx ${theirs.toFixed(2)} s, linkproof ${ours.toFixed(2)} s: ${(ours / theirs).toFixed(2)}× its time`,
);
