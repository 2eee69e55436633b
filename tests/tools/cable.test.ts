import { describe, expect, test } from "vitest";
import { chunks, concat, toHex } from "../../core/bytes.ts";
import { sleep, VirtualClock } from "../../core/clock.ts";
import { decodeAll } from "../../core/frame.ts";
import { Random } from "../../core/random.ts";
import { settingsOf } from "../../core/suite.ts";
import { ACK, CHECKS, EOT, encodeBlock, NAK, SOH } from "../../suites/xmodem/codec.ts";
import { xmodem } from "../../suites/xmodem/index.ts";
import { Cable } from "../../tools/cable/cable.ts";
import { parseScript } from "../../tools/cable/script.ts";
import { coupling } from "../../tools/line/line.ts";
import { onlookerCodec } from "../../tools/line/onlooker.ts";

const settings = settingsOf(xmodem);
const XMODEM = {
  codec: onlookerCodec(xmodem.roles, settings),
  transfer: xmodem.transfer(settings),
};
const block = (number, check = CHECKS.crc) =>
  encodeBlock(SOH, number, new Random(number).plain(128), check).bytes;
const script = (text) => parseScript(text, (line) => `line ${line}`);

/** Runs `use` at end a of a cable, and gives what reached end b and when. */
async function through(spec, use) {
  const clock = new VirtualClock();
  const [a, b] = [coupling(), coupling()];
  const arrivals = [];
  const shown = [];
  const cable = new Cable({ clock, seed: 1, show: (_, frame) => shown.push(frame), ...spec });
  b.inner.listen({ data: (bytes) => arrivals.push({ at: clock.now(), bytes }), ended() {} });
  const carried = cable.carry("a", a.outer, b.outer);
  await use({ write: a.inner.transport.write, clock, cable });
  await a.inner.close();
  await carried;
  return { cable, arrivals, shown, bytes: concat(...arrivals.map(({ bytes }) => bytes)) };
}

describe("pacing", () => {
  test.each([1200, 9600, 115200, 921600])(
    "at %i baud no byte is early and the last is on time",
    async (baud) => {
      const sent = new Random(baud).bytes(baud / 10);
      const { arrivals, bytes } = await through({ baud, delayMs: 20 }, ({ write }) =>
        chunks(sent, 1000).forEach(write),
      );
      expect(toHex(bytes)).toBe(toHex(sent));
      expect(arrivals.at(-1).at).toBeCloseTo(1020, 3);
      expect(arrivals.length).toBeLessThanOrEqual(102);
      let arrived = 0;
      for (const { at, bytes } of arrivals) {
        arrived += bytes.length;
        expect(at).toBeGreaterThan(20 + (arrived * 10_000) / baud - 0.001);
      }
    },
  );

  test("late timers do not slow the line", async () => {
    const time = new VirtualClock();
    const clock = { speed: 1, now: () => time.now(), after: (ms, action) => time.after(ms + 7, action) };
    await through({ clock, baud: 9600 }, ({ write }) => write(new Uint8Array(960)));
    expect(time.now()).toBeLessThanOrEqual(1007.001);
  });

  test("an idle line saves up no credit", async () => {
    const { arrivals } = await through({ baud: 10_000 }, async ({ write, clock }) => {
      write(new Uint8Array(5));
      await sleep(clock, 1000);
      write(new Uint8Array(5));
    });
    expect(arrivals.map(({ at }) => Math.round(at))).toEqual([5, 1005]);
  });
});

test("bit errors come at their rate, and hit the same bits however the bytes are written", async () => {
  const zeros = new Uint8Array(50_000);
  const whole = await through({ bitErrorRate: 0.001 }, ({ write }) => write(zeros));
  const pieces = await through({ bitErrorRate: 0.001 }, ({ write }) => chunks(zeros, 97).forEach(write));
  const flipped = [...whole.bytes].filter(Boolean).flatMap((byte) => byte.toString(2).match(/1/g)).length;
  expect(flipped).toBe(whole.cable.totals.a.flippedBits);
  expect(Math.abs(flipped - 400)).toBeLessThan(60);
  expect(toHex(pieces.bytes)).toBe(toHex(whole.bytes));
  expect(zeros.some(Boolean)).toBe(false);
  expect(toHex((await through({ bitErrorRate: 1 }, ({ write }) => write(Uint8Array.of(1, 2)))).bytes)).toBe(
    "fefd",
  );
});

test("frame errors hit data frames alone, and are always detectable", async () => {
  const { bytes, cable } = await through({ ...XMODEM, frameErrorRate: 0.25 }, ({ write }) => {
    for (let number = 1; number <= 200; number++) write(concat(block(number), ACK.bytes));
  });
  const frames = decodeAll(XMODEM.codec, bytes);
  expect(frames.filter(({ kind }) => kind === "ACK")).toHaveLength(200);
  expect(frames.filter(({ problem }) => problem)).toHaveLength(cable.totals.a.faults);
  expect(Math.abs(cable.totals.a.faults - 50)).toBeLessThan(18);
});

test("unplugging loses what is on its way at that moment, and noise damages it", async () => {
  const { bytes } = await through({ baud: 100_000 }, async ({ write, clock, cable }) => {
    write(new Uint8Array(4000));
    await sleep(clock, 105);
    cable.isUnplugged = true;
    await sleep(clock, 100);
    cable.isUnplugged = false;
    await sleep(clock, 100);
    cable.isNoisy = true;
  });
  expect(bytes.length).toBe(3000);
  expect([bytes.subarray(0, 2000).some(Boolean), bytes.subarray(2000).some(Boolean)]).toEqual([false, true]);
});

test("where frames must stay whole, unplugging cuts none", async () => {
  const { bytes } = await through(
    { ...XMODEM, baud: 10_000, keepsFramesWhole: true },
    async ({ write, clock, cable }) => {
      write(concat(block(1), block(2), block(3)));
      await sleep(clock, 60);
      cable.isUnplugged = true;
      await sleep(clock, 140);
      cable.isUnplugged = false;
    },
  );
  expect(toHex(bytes)).toBe(toHex(concat(block(1), block(3))));
});

test("whatever is no whole frame still gets through, and a checksum block is not kept waiting", async () => {
  const sent = [block(1, CHECKS.checksum), Buffer.from("=> "), block(2).subarray(0, 50)];
  const { arrivals } = await through(XMODEM, async ({ write, clock }) => {
    for (const bytes of sent) {
      write(bytes);
      await sleep(clock, 2000);
    }
  });
  expect(arrivals.map(({ at, bytes }) => [Math.round(at), toHex(bytes)])).toEqual(
    [10, 2010, 5010].map((at, index) => [at, toHex(sent[index])]),
  );
});

describe("a script", () => {
  const traffic = [
    block(1),
    ACK.bytes,
    block(2),
    NAK.bytes,
    block(2),
    ACK.bytes,
    block(12),
    ACK.bytes,
    EOT.bytes,
  ];

  test.each([
    ["drop the third ACK", { 7: "dropped" }],
    ["Drop the 2nd block 2.", { 4: "dropped" }],
    ["drop block 1 # not block 12", { 0: "dropped" }],
    ["drop every second block", { 2: "dropped", 6: "dropped" }],
    ["drop every ack from b", {}],
    ["drop every 4th frame from a; delay EOT by 1.5s", { 3: "dropped", 7: "dropped", 8: "delayed by 1.5 s" }],
    ["drop the first ACK\ndrop the second ACK", { 1: "dropped", 5: "dropped" }],
    ["duplicate NAK", { 4: "duplicate" }],
    ["garbage before EOT", { 8: "garbage" }],
    ["corrupt block 12", { 6: expect.stringMatching(/^byte \d+ changed/) }],
    ["split block 1", { 0: expect.stringMatching(/^split after/) }],
  ])("%j", async (text, faults) => {
    const { shown, bytes } = await through({ ...XMODEM, orders: script(text) }, ({ write }) =>
      traffic.forEach(write),
    );
    expect(Object.fromEntries(shown.flatMap(({ fault }, at) => (fault ? [[at, fault]] : [])))).toEqual(
      faults,
    );
    expect(toHex(bytes)).toBe(
      toHex(concat(...shown.filter(({ lost }) => !lost).map((frame) => frame.bytes))),
    );
  });

  test.each([
    ["\n\ndorp the ACK", 'line 3: unknown fault "dorp". Did you mean "drop"?'],
    ["drop", "is not a fault"],
    ["drop the third", "is not a fault"],
    ["drop the 0th ACK", "counted from the first"],
    ["delay ACK", "needs a time"],
    ["delay ACK by 20", "needs a time"],
    ["drop ACK by 2s", "only a delay"],
    ["drop ACK from c", 'unknown end "c"'],
  ])("%j is refused", (text, cause) => {
    expect(() => script(text)).toThrow(cause);
  });
});
