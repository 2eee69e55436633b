import { expect, test } from "vitest";
import { sleep } from "../../../core/clock.ts";
import { feup } from "../../../suites/feup/index.ts";
import { judgeInMemory, reasonsFor, rulesWith } from "../../support/memory.ts";
import { OWN_FILE, receiver, sender } from "./duts.ts";
import { packing } from "./faulty-senders.ts";

const SHORT = { skip: ["*.packet-wrap", "*.rej-limit"] };
const troubles = (record) => reasonsFor(record, "fail", "warn", "inconclusive", "error");

const sleepingSender = sender(
  {
    async answer(wanted) {
      await sleep(this.wire.clock, 1000);
      return super.answer(wanted);
    },
  },
  { timeoutMs: 3000, mostRejections: 3 },
);

test.each([
  ["sleeps before it reads", "sender", sleepingSender],
  ["has a short time-out", "sender", sender({}, { timeoutMs: 500 })],
  [
    "has a long time-out and three tries",
    "sender",
    sender({}, { timeoutMs: 9000, retries: 2, mostRejections: 2 }),
  ],
  [
    "numbers its packets from 1",
    "sender",
    packing((packet) => [packet[0] === 1 ? packet.with(1, packet[1] + 1) : packet]),
  ],
  [
    "sends the file in one packet",
    "sender",
    (peer) => sender()({ ...peer, settings: { ...peer.settings, packetSize: 65535 } }),
  ],
  [
    "resends on any other reply",
    "sender",
    sender({
      async answer(wanted) {
        const reply = await this.wire.poll(this.timeoutMs, ({ kind }) => kind !== "junk");
        return reply && wanted(reply) ? reply : undefined;
      },
    }),
  ],
  [
    "writes each frame twice",
    "sender",
    sender({
      async command(frame, expected, wanted) {
        await this.wire.send(frame);
        return super.command(frame, expected, wanted);
      },
    }),
  ],
  [
    "sleeps before it answers",
    "receiver",
    receiver({
      async reply(code) {
        await sleep(this.wire.clock, 1000);
        await super.reply(code);
      },
    }),
  ],
  [
    "writes its file seconds after the last UA",
    "receiver",
    async (peer) => {
      let file = [];
      await receiver()({ ...peer, store: (...stored) => (file = stored) });
      await sleep(peer.clock, 3000);
      peer.store(...file);
    },
  ],
])("a correct DUT that %s passes", async (_, role, program) => {
  expect(troubles((await judgeInMemory(feup, role, program, SHORT)).record)).toEqual([]);
});

test("a sender with a file of its own is judged on the wire", async () => {
  const program = (peer) => sender()({ ...peer, files: [OWN_FILE] });
  const { record } = await judgeInMemory(feup, "sender", program, { dut: { takesFiles: false } });
  expect([troubles(record), rulesWith(record, "skip")]).toEqual([
    [],
    ["packet-wrap", "stuffed-bcc2", "stuffing"],
  ]);
});
