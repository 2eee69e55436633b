import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "vitest";
import { decodeAll } from "../../core/frame.ts";
import { settingsOf } from "../../core/suite.ts";
import { commandCodec } from "../../suites/fourway/codec.ts";
import { fourway } from "../../suites/fourway/index.ts";
import { Interface } from "../../suites/fourway/interface.ts";
import { startLinkproof } from "../support/cli.ts";

const SET = { passthrough: "true", "scratch-page": "3", "esc-timeout": "300ms" };

/** Plays the host against a board that leaves one request unanswered, and presses Ctrl-C there. */
async function interruptedAt(isTheOne) {
  const board = new Interface(settingsOf(fourway, undefined, SET));
  const page = () => board.escs[0].flash.subarray(3 * 512, 4 * 512);
  const before = page().fill(0x5a).slice();
  const heard = [];
  const server = createServer((socket) =>
    socket.on("data", (bytes) => {
      for (const frame of decodeAll(commandCodec, bytes)) {
        const answer = board.respond(frame);
        heard.push(frame.label);
        if (isTheOne.test(frame.label) && !child.killed) child.kill("SIGINT");
        else if (answer) socket.write(answer.bytes);
      }
    }),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { child, done } = startLinkproof([
    ...["peer", "fourway", "--role", "host", "--allow-writes"],
    ...["--connect", `127.0.0.1:${server.address().port}`],
    ...Object.entries(SET).map(([key, value]) => `--set=${key}=${value}`),
  ]);
  const { code } = await done;
  server.close();
  return { code, heard, isIn4Way: board.isIn4Way, before, after: page() };
}

test.concurrent.for([
  [/PASSTHROUGH/, ["Exit"]],
  [/Read/, ["Reset", "Exit"]],
  [/PageErase/, ["Write", "Reset", "Exit"]],
])("Ctrl-C at %s leaves the board as it was found", async ([request, ending], { expect }) => {
  const { code, heard, isIn4Way, before, after } = await interruptedAt(request);
  expect(heard.slice(-ending.length)).toEqual(ending.map((name) => expect.stringContaining(name)));
  expect({ code, isIn4Way, page: after }).toEqual({ code: 130, isIn4Way: false, page: before });
});
