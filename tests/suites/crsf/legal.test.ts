import { expect, test } from "vitest";
import { ascii, chunks, concat, latin1 } from "../../../core/bytes.ts";
import { sleep } from "../../../core/clock.ts";
import { flip } from "../../../core/faults.ts";
import { junk } from "../../../core/frame.ts";
import { unpackChannels } from "../../../suites/crsf/channels.ts";
import { crsfCodec, encode, extended, TYPE } from "../../../suites/crsf/codec.ts";
import { crsf } from "../../../suites/crsf/index.ts";
import { DATA } from "../../../suites/crsf/parameters.ts";
import { judgeInMemory, reasonsFor, resultOf, tamper } from "../../support/memory.ts";
import { answering, device, withPayload } from "./faulty-devices.ts";
import { sink, throughMsp } from "./faulty-sinks.ts";
import { sending, source, withValues } from "./faulty-sources.ts";
import { crc8 } from "./model.ts";

/** Steps that parse by counting bytes, with no time-out and no second look at them. */
const counting = () => ({
  open(link) {
    const scan = (bytes) => {
      if (![0xc8, 0xea, 0xec, 0xee].includes(bytes[0])) return junk(bytes.subarray(0, 1));
      if (bytes[1] < 2 || bytes[1] > 62) return junk(bytes.subarray(0, 2));
      if (!(bytes.length >= bytes[1] + 2)) return undefined;
      const whole = bytes.subarray(0, bytes[1] + 2);
      return crc8(whole.subarray(2)) === 0 ? crsfCodec.scan(whole, true) : junk(whole);
    };
    return this.peer.wire({ scan }, link);
  },
});

const cutStart = (bytes) => (link) => {
  let left = bytes;
  return tamper({
    output(written) {
      const rest = written.subarray(left);
      left = 0;
      return rest;
    },
  })(link);
};

const brief = { set: { "listen-time": "600ms" } };
const blink = { set: { "command-parameter": "Blink" } };

test.each([
  ["device", "has no time-out", device(counting()), { seed: 5 }],
  ["sink", "has no time-out", sink(counting()), { seed: 60 }],
  [
    "device",
    "takes 700 ms to answer",
    device({
      async onFrame(frame, wire) {
        void sleep(this.peer.clock, 700).then(() => super.onFrame(frame, wire).catch(() => {}));
      },
    }),
    blink,
  ],
  [
    "device",
    "sends telemetry, and has another device behind it",
    device({
      async onFrame(frame, wire) {
        await wire.send(encode(TYPE.battery, new Uint8Array(8)));
        await super.onFrame(frame, wire);
        if (frame.type === TYPE.ping && [0, 0xec].includes(frame.destination))
          await wire.send(extended(TYPE.deviceInfo, frame.origin, 0xec, new Uint8Array(15)));
      },
    }),
  ],
  [
    "device",
    "sends a COMMAND with no chunks-remaining byte",
    answering([TYPE.entry], (entry) =>
      entry.payload[3] === DATA.command
        ? withPayload(entry, concat([entry.payload[0]], entry.payload.subarray(2)))
        : entry,
    ),
    blink,
  ],
  [
    "device",
    "uses small chunks, and repeats the last one",
    device({
      read(asker, number, chunk) {
        const pieces = chunks(this.entry(number), 24);
        const index = Math.min(chunk, pieces.length - 1);
        return extended(TYPE.entry, asker, 0xee, concat([number, pieces.length - 1 - index], pieces[index]));
      },
    }),
    blink,
  ],
  ["sink", "reports ticks", sink({ decode: unpackChannels })],
  [
    "sink",
    "writes commas and CR LF",
    (peer) =>
      sink()({
        ...peer,
        store: (bytes) => peer.store(ascii(latin1(bytes).replaceAll(" ", ",").replaceAll("\n", "\r\n"))),
      }),
  ],
  ["sink", "is read through MSP", sink(), { dut: throughMsp }],
  [
    "source",
    "sends unknown for a value",
    withValues(TYPE.gps, { heading: 0xffff, latitude: 2 ** 31 - 1 }),
    brief,
  ],
  ["source", "sends a type of its own", sending(encode(0x88, [1, 2, 3])), brief],
  [
    "source",
    "opens frames with an address",
    source({
      channels() {
        return flip(super.channels(), 0, 0xc8 ^ 0xee);
      },
    }),
    brief,
  ],
  [
    "source",
    "prints a banner first",
    async (peer) => {
      await peer.wire(crsfCodec).send(junk(ascii("receiver 1.0\r\n")));
      await source()(peer);
    },
    brief,
  ],
  [
    "source",
    "is met in the middle of a frame",
    source(),
    { ...brief, dut: { fresh: false, wrap: cutStart(7) } },
  ],
])("a %s that %s passes", async (role, _, program, options = {}) => {
  const { record } = await judgeInMemory(crsf, role, program, options);
  expect(reasonsFor(record, "fail", "warn", "inconclusive", "error")).toEqual([]);
  expect(record.results[0].verdict).toBe("pass");
  if (options === blink) expect(resultOf(record, "command-states").verdict).toBe("pass");
});

test.each([
  ["sink", { toldWhereToStore: false }, /second link named "msp", or \{out\}/],
  ["router", {}, /needs further links/],
])("a %s that cannot be observed is skipped, with the cure", async (role, dut, cure) => {
  const { record } = await judgeInMemory(crsf, role, sink(), { dut });
  expect(new Set(record.results.map(({ verdict }) => verdict))).toEqual(new Set(["skip"]));
  expect(record.results[0].message).toMatch(cure);
});

test.each([
  ["passes", () => true, "pass"],
  ["fails in the middle", (reads) => reads !== 1, "inconclusive"],
])("parameter-write puts the value back when it %s", async (_, answersRead, verdict) => {
  const values = [];
  const program = device({
    write(asker, parameter, data) {
      this.reads ??= 0;
      values.push(data[0]);
      return super.write(asker, parameter, data);
    },
    read(...question) {
      return this.reads === undefined || answersRead(++this.reads) ? super.read(...question) : undefined;
    },
  });
  const { record } = await judgeInMemory(crsf, "device", program, { only: ["*.parameter-write"] });
  expect(resultOf(record, "parameter-write").verdict).toBe(verdict);
  expect(values.slice(-2)).toEqual([51, 50]);
});

test("command-crc sees a command's effect on a parameter, and puts that back", async () => {
  let lamp = {};
  const program = device({
    isGenuine: () => true,
    obey() {
      lamp = this.parameters[2];
      lamp.values = { ...lamp.values, value: 9 };
    },
  });
  const { record } = await judgeInMemory(crsf, "device", program, {
    only: ["*.command-crc"],
    set: { command: "0902 000000" },
  });
  expect(resultOf(record, "command-crc")).toMatchObject({
    verdict: "fail",
    observed: 'a change in parameter 3 ("Colour")',
  });
  expect(lamp.values.value).toBe(2);
});

test("a flight controller's sticks stay below its stick commands, and a dead MSP link stops all RC", async () => {
  const values = [];
  const watching = sink({
    decode(payload) {
      values.push(...super.decode(payload));
      return super.decode(payload);
    },
  });
  await judgeInMemory(crsf, "sink", watching, { dut: throughMsp, only: ["*.channels"] });
  expect(new Set(values).size).toBeGreaterThan(3);
  expect(Math.max(...values.splice(0))).toBeLessThan(1050);

  const wrap = (link, name) => (name ? tamper({ output: () => undefined })(link) : link);
  const { record } = await judgeInMemory(crsf, "sink", watching, { dut: { ...throughMsp, wrap } });
  expect(resultOf(record, "channels").verdict).toBe("inconclusive");
  expect(values).toEqual([]);
});
