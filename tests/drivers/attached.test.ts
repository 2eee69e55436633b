import { expect, test } from "vitest";
import { realClock } from "../../core/clock.ts";
import { Transcript } from "../../core/transcript.ts";
import { attachedDut } from "../../drivers/attached.ts";
import { scratchFolders } from "../support/cli.ts";
import { hearing, mockPorts } from "./mock-ports.ts";

const folder = scratchFolders();
const BOARD = { vendorId: "0483", productId: "5740", serialNumber: "FC1" };

function bench({ onTestFinished }, spec) {
  const ports = mockPorts();
  ports.plug("COM3", BOARD);
  const dut = attachedDut({ serial: "COM3", ...spec }, { base: folder(), baud: 115200 }, ports.binding);
  onTestFinished(() => dut.close());
  const { signal } = new AbortController();
  const start = async () => {
    const options = {
      files: [],
      existing: [],
      clock: realClock,
      transcript: new Transcript(realClock),
      signal,
    };
    const instance = await dut.start({ ...options, afterTrouble: true });
    await instance.stop();
    return instance.link();
  };
  return { ports, dut, start };
}

/** Makes the board take its port away `lateMs` after it is written to, and come back under the next name. */
function rebootsOnWrite(ports, lateMs) {
  ports.onOpen = (port) => {
    const { path } = port.openOptions;
    if (path !== "COM3") port.emitData(`up on ${path}> `);
    port.write = async () => {
      setTimeout(() => ports.unplug(path), lateMs);
      setTimeout(() => ports.plug(`COM${Number(path.slice(3)) + 1}`, BOARD), lateMs + 30);
    };
  };
}

test("the port is opened once for all rules, and the record names the adapter", async (context) => {
  const { ports, dut, start } = bench(context, { serial: "sn:FC1", parity: "odd" });
  expect(await start()).toBe(await start());
  expect(ports.opened).toHaveLength(1);
  expect(dut.record.details).toEqual({ line: "115200 8O1", adapter: "0483:5740 FC1" });
});

test.for([
  [{ pulse: "dtr" }, "dtr", [false, true, false]],
  [{ pulse: "rts", invert: true }, "rts", [true, false, true]],
])("the reset %o has both edges, and leaves the other line alone", async ([step, line, levels], context) => {
  const { ports, start } = bench(context, { reset: [{ ...step, for: "1ms" }] });
  await start();
  expect(ports.calls).toEqual(levels.map((on) => ({ dtr: true, rts: true, brk: false, [line]: on })));
});

test("a dialogue follows a port that goes away and comes back under another name", async (context) => {
  const { ports, start } = bench(context, { reset: [{ send: "reboot\r", expect: "up on " }] });
  rebootsOnWrite(ports, 0);
  expect(hearing(await start()).text).toBe("COM4> ");
  expect(hearing(await start()).text).toBe("COM5> ");
});

test("once a port has gone away after the reset steps were over, the next start waits for that", async (context) => {
  const { ports, start } = bench(context, { reset: [{ send: "reboot\r" }] });
  rebootsOnWrite(ports, 50);
  const first = await start();
  await new Promise((ended) => first.listen({ data() {}, ended }));
  await start();
  expect(ports.opened.map(({ openOptions, isOpen }) => `${openOptions.path} ${isOpen}`)).toEqual([
    "COM3 false",
    "COM4 false",
    "COM5 true",
  ]);
});

test("a reset command may be what makes the port appear", async (context) => {
  const { ports, start } = bench(context, { reset: [{ run: `'${process.execPath}' --version` }] });
  ports.unplug("COM3");
  setTimeout(() => ports.plug("COM3", BOARD), 20);
  expect((await start()).end).toBeUndefined();
});

test("a port that stays away is the bench's trouble", async (context) => {
  const { ports, start } = bench(context, { reset: [{ send: "reboot\r", expect: "up", timeout: "300ms" }] });
  ports.onOpen = (port) => Object.assign(port, { write: () => Promise.reject(ports.unplug("COM3")) });
  await expect(start()).rejects.toThrow(/^Step 1 of reset failed: COM3 went away\..* It was not back within/);
});

test("a step on a link that the target lacks is refused before anything is opened", (context) => {
  const spec = { links: { debug: { serial: "COM4" } }, reset: [{ pulse: "dtr", link: "debgu" }] };
  expect(() => bench(context, spec)).toThrow('Did you mean "debug"?');
});
