import { describe, expect, test } from "vitest";
import { ascii, concat, fromHex } from "../../../core/bytes.ts";
import { VirtualClock } from "../../../core/clock.ts";
import { cut, flip, garbage, insert, remove } from "../../../core/faults.ts";
import { junk } from "../../../core/frame.ts";
import { Link } from "../../../core/link.ts";
import { Random } from "../../../core/random.ts";
import { roleOf, settingsOf } from "../../../core/suite.ts";
import { Wire } from "../../../core/wire.ts";
import { rcFrame, withSlot2 } from "../../../suites/crsf/channels.ts";
import { crsfCodec, ping } from "../../../suites/crsf/codec.ts";
import { badCrc, badLengths, cutFrames, noises } from "../../../suites/crsf/faults.ts";
import { crsf } from "../../../suites/crsf/index.ts";
import { send } from "../../../suites/crsf/send.ts";
import { request } from "../../../suites/msp/codec.ts";
import { judgeInMemory, reasonsFor, tamper } from "../../support/memory.ts";
import { commandFrame, effectsOf, framed, PARAMETERS } from "./model.ts";

const SEEDS = Math.max(500, Number(process.env.FUZZ_RUNS ?? 0));

const guardOf = (allowWrites, set = {}, role = "device", link = undefined, links = []) =>
  roleOf(crsf, role).guard(settingsOf(crsf, "current", set), allowWrites, link, links);
const verdict = (guard, bytes) => guard.admit(Uint8Array.from(bytes)) ?? "admitted";

const read = (number, chunk = 0) => framed(0x2c, 0xee, 0xea, number, chunk);
const write = (number, value = 1) => framed(0x2d, 0xee, 0xea, number, value);
const entry = (number, type, name) =>
  framed(0x2b, 0xea, 0xee, number, 0, 0, type, ...ascii(name), 0, 0, 0, 0);
const LOW_CHANNELS = [...fromHex("ac60052b58c10a56b08215".repeat(2))];

function afterReading(guard) {
  for (const [number, [type, name]] of Object.entries(PARAMETERS)) {
    guard.admit(Uint8Array.from(read(+number)));
    guard.hear(Uint8Array.from(entry(+number, type, name)));
  }
  return guard;
}

/** Writes of harmless and harmful frames: whole, mangled, inside each other, and split at any byte. */
function hostileWrites(random) {
  const byte = () => random.integer(0, 255);
  const frame = () =>
    random.pick([
      () => framed(0x28, 0x00, 0xea),
      () => read(byte(), byte()),
      () => framed(byte(), ...random.bytes(random.integer(0, 24))),
      () => framed(0x16, ...LOW_CHANNELS),
      () => framed(0x16, ...LOW_CHANNELS.with(random.integer(0, 21), byte())),
      () =>
        framed(0x16, ...LOW_CHANNELS.slice(0, random.integer(18, 22)), ...random.bytes(random.integer(0, 2))),
      () => write(random.integer(1, 8)),
      () =>
        commandFrame(
          0xee,
          0xea,
          ...random.pick([
            [3, 0x64],
            [0x0a, 0x0a],
            [0x0a, 0x0b],
            [0x10, 1],
          ]),
        ),
      () => framed(0x32, 0x62, random.pick([0x6c, 0x64])),
      () => framed(random.pick([0x7a, 0x7c]), 0xc8, 0xea, 0x30, 0, random.pick([68, 208, 214])),
    ])();
  const mangled = (bytes) => {
    const whole = junk(Uint8Array.from(bytes));
    const at = random.integer(0, bytes.length - 1);
    const flipped = flip(whole, at, 1 << random.integer(0, 7)).bytes;
    return random.pick([
      () => [bytes],
      () => [bytes],
      () => [flipped],
      () => [framed(...flipped.slice(2, -1))],
      () => [cut(whole, at).bytes],
      () => [insert(whole, at, byte()).bytes],
      () => [remove(whole, at).bytes],
      () => [garbage(random, at + 1, () => true).bytes, bytes],
      () => [bytes.slice(0, at), bytes.slice(at)],
      () => [concat(framed(0x28, 0x00, 0xea), bytes)],
      () => [framed(0x26, ...bytes)],
      () => [framed(0x26, ...bytes.slice(0, at)).slice(0, -1), bytes.slice(at)],
      () => [bytes.with(0, byte())],
    ])();
  };
  return Array.from({ length: 12 }, () => mangled(frame())).flatMap((writes) =>
    writes.map((bytes) => Uint8Array.from(bytes)),
  );
}

function effectsThrough(makeGuard, seeds) {
  const effects = new Set();
  let admitted = 0;
  for (let seed = 1; seed <= seeds; seed++) {
    const random = new Random("guard", seed);
    const guard = makeGuard();
    const writes = hostileWrites(random).filter((bytes) => !guard.admit(bytes));
    admitted += writes.length;
    for (const effect of effectsOf(writes, random)) effects.add(effect);
  }
  expect(admitted).toBeGreaterThan(2 * seeds);
  return [...effects].sort();
}

describe("over many seeds and every fault", () => {
  test("with no guard, the model device does all that is feared", () => {
    const feared = ["bind", "bootloader", "motors", "run Bind", "run Calibrate", "tunnel", "value"];
    expect(effectsThrough(() => ({ admit() {} }), 40)).toEqual(expect.arrayContaining(feared));
  });

  test("without --allow-writes nothing acts on it", () => {
    const set = { simulator: "true", "command-parameter": "Blink" };
    expect(effectsThrough(() => afterReading(guardOf(false, set)), SEEDS)).toEqual([]);
  });

  test("with --allow-writes only values, low channels and what the user named do", () => {
    const effects = effectsThrough(
      () => afterReading(guardOf(true, { "command-parameter": "Blink" })),
      SEEDS,
    );
    expect(effects).toEqual(["channels", "command", "run Blink", "value"]);
  });

  test("the rules' faults are admitted, whatever the device's address", async () => {
    for (let seed = 0; seed < 256; seed++) {
      const random = new Random("faults", seed);
      const link = new Link({ write() {}, close() {} });
      const wire = new Wire({ link, codec: crsfCodec, clock: new VirtualClock(), guard: guardOf(false) });
      const probe = ping(seed, 0xc4);
      for (const fault of [
        ...noises(random),
        ...cutFrames(random),
        ...badLengths(probe, random),
        badCrc(probe, random),
      ])
        for (const frame of [fault, ping(seed)]) await send(wire, frame);
    }
  });
});

test.each([
  ["device", false, {}, []],
  ["router", true, { links: ["b"] }, []],
  ["sink", false, {}, []],
  ["sink", true, {}, ["channels"]],
])(
  "a whole run on a %s (writes: %s) trips no guard and does no more than it may",
  async (role, allowWrites, dut, may) => {
    const seed = 2;
    const lives = [];
    const wrap = (link) => {
      const writes = [];
      lives.push(writes);
      const input = (bytes) => {
        writes.push(bytes);
        return bytes;
      };
      return tamper({ input })(link);
    };
    const { record } = await judgeInMemory(crsf, role, roleOf(crsf, role).reference, {
      allowWrites,
      seed,
      profile: "current",
      dut: { ...dut, wrap },
    });
    expect(reasonsFor(record, "error", "fail", "warn", "inconclusive")).toEqual([]);
    expect([...new Set(lives.flatMap((writes) => [...effectsOf(writes, new Random(seed))]))]).toEqual(may);
  },
);

test("a harmless frame that would complete a harmful one goes out behind a spacer", async () => {
  const writes = [];
  const link = new Link({ write: (bytes) => void writes.push(bytes), close() {} });
  const wire = new Wire({ link, codec: crsfCodec, clock: new VirtualClock(), guard: guardOf(false) });
  // Parameter 8, chunk 2D reads as the start of a write, whose CRC is the next read's parameter number.
  const opening = read(8, 0x2d);
  const [completing] = Array.from({ length: 256 }, (_, number) => read(number)).filter(
    (bytes) => effectsOf([opening, bytes], new Random(1)).size > 0,
  );
  await wire.send(junk(Uint8Array.from(opening)));
  await expect(wire.send(junk(Uint8Array.from(completing)))).rejects.toThrow(/safety guard held back/);
  await send(wire, junk(Uint8Array.from(completing)));
  expect([...writes[1].subarray(-8)]).toEqual(completing);
  expect([...effectsOf(writes, new Random(1))]).toEqual([]);
});

test("a parameter is written only once the DUT has shown that it is no command", () => {
  const guard = guardOf(true);
  expect(verdict(guard, write(3))).toMatch(/has not said/);
  verdict(guard, read(3));
  // As Rev 07 lists a COMMAND, with no chunks-remaining byte.
  guard.hear(Uint8Array.from(framed(0x2b, 0xea, 0xee, 3, 0, 13, ...ascii("Go"), 0, 0, 0, 0)));
  expect(verdict(guard, write(3))).toMatch(/"Go" is neither/);

  verdict(guard, read(4, 1));
  guard.hear(Uint8Array.from(entry(4, 0, "a later chunk that looks like a start")));
  expect(verdict(guard, write(4))).toMatch(/has not said/);

  verdict(guard, read(5));
  guard.hear(Uint8Array.from([0xc8, 0x3e, ...entry(5, 0x80, "Hidden")]));
  expect(verdict(guard, write(5))).toBe("admitted");
  expect(verdict(guard, framed(0x2d, 0xec, 0xea, 5, 1))).toMatch(/has not said/);
});

test("only a declared simulator gets a raised throttle", () => {
  const { bytes } = rcFrame(withSlot2(172).with(2, 1811));
  expect(verdict(guardOf(true, {}, "sink"), bytes)).toMatch(/slot 3 is not low/);
  expect(verdict(guardOf(true, { simulator: "true" }, "sink"), bytes)).toBe("admitted");
});

test.each([
  ["a sink that is read through MSP", "sink", ["msp"], {}, 270],
  ["a device", "device", [], {}, 270],
  ["a sink that writes a file", "sink", [], {}, 2047],
  ["a simulator", "sink", ["msp"], { simulator: "true" }, 2047],
])("slot 2 of %s is admitted up to its limit", (_, role, links, set, most) => {
  const values = [172, 270, 271, 992, 2047];
  const isAdmitted = (value) =>
    !guardOf(true, set, role, undefined, links).admit(rcFrame(withSlot2(value)).bytes);
  expect(values.filter(isAdmitted)).toEqual(values.filter((value) => value <= most));
});

test("a sink's second link takes MSP reads alone", () => {
  const guard = guardOf(true, { simulator: "true" }, "sink", "msp");
  expect(verdict(guard, request(1, 105).bytes)).toBe("admitted");
  for (const id of [68, 200, 208, 214]) expect(verdict(guard, request(1, id).bytes)).not.toBe("admitted");
});

test.each([
  ["command", "0a 0a", /group 0A/],
  ["command", "0A70", /group 0A/],
  ["command", "10 01", /bind is never sent/],
  ["command", "44 01", /no document lists/],
  ["command", "8", /in hex/],
  ["command-parameter", "Enter Bind Mode", /never written/],
  ["command-parameter", "Reboot", /never written/],
  ["parameter", "Factory reset", /never written/],
  ["parameter", " ", /needs a parameter's name/],
])("--set %s=%s is refused", (key, value, message) => {
  expect(() => settingsOf(crsf, "rev07", { [key]: value })).toThrow(message);
});
