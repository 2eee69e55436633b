import { expect, test } from "vitest";
import { ascii, concat, latin1, toHex } from "../../../core/bytes.ts";
import { sleep } from "../../../core/clock.ts";
import { encode } from "../../../suites/dccnet/codec.ts";
import { REPORT_FORMAT, standardFormat } from "../../../suites/dccnet/format.ts";
import { dccnet } from "../../../suites/dccnet/index.ts";
import { judgeInMemory, reasonsFor, resultOf, rulesWith } from "../../support/memory.ts";
import { node, sendingAs, speaking } from "./nodes.ts";

const judge = async (program, options) => (await judgeInMemory(dccnet, "node", program, options)).record;
const only = (...names) => names.map((name) => `*.${name}`);

/** It says nothing until it has had a frame that it can read, and then one frame for each. */
const answering = {
  sendNext() {
    return this.received.length > this.confirmed || this.last?.isEnd ? super.sendNext() : undefined;
  },
};

test.each(Object.keys(dccnet.profiles))(
  "--profile auto finds %s, also in a DUT that speaks last",
  async (dutProfile) => {
    for (const program of [node(), node(answering)]) {
      const record = await judge(program, {
        profile: "auto",
        dutProfile,
        only: only("checksum", "frame-format"),
      });
      expect([record.profile, reasonsFor(record, "fail", "inconclusive")]).toEqual([dutProfile, []]);
    }
  },
);

test.each([
  ["2018", standardFormat("2024"), "frame-format", /another edition.*--profile 2024/],
  ["2024", REPORT_FORMAT, "frame-format", /another edition.*--profile 2019-report/],
  ["2018", { encoding: "raw" }, "frame-format", /raw bytes, not as lower-case hex/],
  ["2018", { lengthCounts: "hex characters" }, "frame-format", /counts hex characters/],
  ["2017", { lengthCounts: "the header too" }, "frame-format", /counts the header/],
  ["2024", { fieldOrder: "low byte first" }, "frame-format", /length field low byte first/],
  ["2017", { syncOrder: "low byte first" }, "frame-format", /SYNC low byte first/],
  ["2018", { checksumOrder: "low byte first" }, "checksum", /byte order/],
  ["2018", { checksumCovers: "the header" }, "checksum", /covers the header/],
  ["2018", { checksumOddByte: "a low byte" }, "odd-length", /wrong side/],
  ["2024", { checksumOddByte: "nothing" }, "odd-length", /leaves out the last byte/],
])("under %s, %o fails %s alone, with its cause", async (profile, format, rule, cause) => {
  const rules = only("frame-format", "checksum", "odd-length", "duplicate", "wrong-ack");
  const record = await judge(speaking(format), { profile, only: rules });
  expect(rulesWith(record, "fail", "warn", "inconclusive", "error")).toEqual([rule]);
  expect(resultOf(record, rule).cause).toMatch(cause);
});

test("a DUT that checks checksums rightly but swaps its own is still judged", async () => {
  const swapping = (frame, { format }) => encode({ ...format, checksumOrder: "low byte first" }, frame);
  const record = await judge(sendingAs("data", swapping), { profile: "2024", quick: true });
  expect(reasonsFor(record, "fail", "warn", "inconclusive")).toEqual([
    expect.stringMatching(/node.checksum:/),
  ]);
});

test("where nothing works in a framing of the DUT's own, the report says just that", async () => {
  const storesHex = {
    store() {
      this.peer.store(ascii(toHex(concat(...this.received))));
    },
  };
  const record = await judge(speaking({ lengthCounts: "hex characters" }, storesHex));
  expect(rulesWith(record, "fail", "warn", "pass")).toEqual(["receive"]);
  expect(resultOf(record, "receive").cause).toMatch(/counts hex characters/);
});

test.each([
  [/hex twice/, ({ bytes }) => ascii(toHex(bytes))],
  [/4 bytes of its own before/, ({ bytes }) => concat([0, 0, 0, bytes.length], bytes)],
  [/way of its own/, ({ bytes }) => concat(bytes).fill(0x31, 20, 24)],
])("a DUT that takes no frame of ours is told %s", async (cause, change) => {
  const program = node({
    hear: async () => {},
    transmit(frame) {
      return super.transmit({ ...frame, bytes: change(frame) });
    },
  });
  expect(resultOf(await judge(program, { only: only("receive") }), "receive").cause).toMatch(cause);
});

test.each([
  ["sends only in answer to a frame", "2024", node(answering)],
  [
    "sends a line in each frame",
    "2018",
    node({
      run() {
        const lines = latin1(this.peer.files[0].bytes).match(/[^\n]{1,60000}\n?|\n/g) ?? [];
        this.outbox.splice(0, Number.POSITIVE_INFINITY, ...lines.map(ascii));
        return super.run();
      },
    }),
  ],
  ["sends the largest frames", "2024", speaking({ payloadSize: 4096 })],
  ["sends frames of 7 bytes", "2019", speaking({ payloadSize: 7 })],
  ["takes its checksum after stuffing", "2019", speaking({ checksumTaken: "after-stuffing" })],
  [
    "ends with an empty frame",
    "2017",
    node({
      run() {
        if (this.outbox[0].length > 0) this.outbox.push(new Uint8Array(0));
        return super.run();
      },
    }),
  ],
  ["waits for all that a wrong length promises", "2017", node({}, { codec: ({ scan }) => ({ scan }) })],
  [
    "stores its file only as it ends",
    "2019",
    node({
      store() {
        if (this.wire.closed) super.store();
      },
    }),
  ],
])("a DUT that %s passes", async (_, profile, program) => {
  const record = await judge(program, { profile, quick: true });
  expect(reasonsFor(record, "fail", "warn", "inconclusive", "error")).toEqual([]);
});

test("after its RST, a DUT has as long to close as at any other ending", async () => {
  const lingering = (ms) =>
    node({
      async run() {
        await super.run().catch(() => sleep(this.wire.clock, ms));
      },
    });
  const resultAfter = async (ms) =>
    resultOf(await judge(lingering(ms), { profile: "2024", only: only("retry-rst") }), "retry-rst");
  expect(await resultAfter(4500)).toMatchObject({ verdict: "pass" });
  expect(await resultAfter(60_000)).toMatchObject({ verdict: "warn", attempts: 2 });
});

test("a DUT that is told when to take its checksum is held to it", async () => {
  const options = {
    profile: "2019",
    set: { "checksum-taken": "before-stuffing" },
    only: only("transparency"),
  };
  const record = await judge(speaking({ checksumTaken: "after-stuffing" }), options);
  expect(rulesWith(record, "fail")).toEqual(["transparency"]);
});
