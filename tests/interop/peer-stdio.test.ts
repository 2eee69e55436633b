import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { test } from "vitest";
import { Random } from "../../core/random.ts";
import { shellWord } from "../../core/text.ts";
import { MAIN, requireTools, scratchFolders } from "../support/cli.ts";

requireTools("rx", "sx", "socat");

const scratch = scratchFolders();
/** More than a pipe holds. */
const FILE = Buffer.from(new Random("file").bytes(512 * 1024));
const PEER = `${shellWord(process.execPath)} ${shellWord(MAIN)} peer xmodem --stdio`;
const SEND = `${PEER} --role sender --in file`;
const RECEIVE = `${PEER} --role receiver --out copy`;
const overPipes = (sender, receiver) => `mkfifo replies; ${sender} <replies | ${receiver} >replies`;

test.concurrent.for([
  ["to rx over pipes", overPipes(SEND, "rx -q -c copy")],
  ["from sx over pipes", overPipes("sx -q -k file", RECEIVE)],
  [
    "in a stream that fills the pipe",
    overPipes(`${SEND} --profile 1k-g`, `{ sleep 1; cat; } | ${RECEIVE} --profile 1k-g`),
  ],
  ["to rx over a socket", `echo ${shellWord(SEND)} >send; socat 'EXEC:sh send' 'EXEC:rx -q -c copy'`],
])("peer --stdio carries a file %s", async ([, script], { expect }) => {
  const cwd = scratch();
  writeFileSync(join(cwd, "file"), FILE);
  await promisify(execFile)("sh", ["-c", script], { cwd });
  expect(readFileSync(join(cwd, "copy")).equals(FILE)).toBe(true);
});
