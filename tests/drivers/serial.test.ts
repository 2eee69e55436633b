import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { ascii, chunks, concat, toHex } from "../../core/bytes.ts";
import { sleep, VirtualClock } from "../../core/clock.ts";
import { Link } from "../../core/link.ts";
import { BenchError, NotApplicable } from "../../core/verdict.ts";
import { memoryLinks } from "../../drivers/memory.ts";
import { openSerial } from "../../drivers/serial.ts";
import { measureLoopback } from "../../drivers/serial-loopback.ts";
import {
  adaptersInSysfs,
  bestChoice,
  findAgain,
  parseChoice,
  pickAdapter,
} from "../../drivers/serial-ports.ts";
import { shaped } from "../../drivers/serial-shaping.ts";
import { escaped, negotiation, suboption, telnetReader, WILL } from "../../drivers/serial-telnet.ts";
import { whyNotOpened } from "../../drivers/serial-trouble.ts";
import { scratchFolders } from "../support/cli.ts";
import { hearing, mockPorts } from "./mock-ports.ts";

const folder = scratchFolders();

describe("a local port", () => {
  async function opened({ onTestFinished }, line, onOpen = () => {}) {
    const ports = Object.assign(mockPorts(), { onOpen });
    ports.plug("COM3");
    const link = await openSerial({ path: "COM3", baud: 9600, ...line }, ports.binding, new VirtualClock());
    onTestFinished(() => link.close());
    return { ...ports, link, port: ports.opened[0], transport: link.transport };
  }
  const refuse = () => Promise.reject(new Error("Inappropriate ioctl for device"));

  test("gets its line settings, and counts every bit of a byte", async (context) => {
    const { port, transport, calls } = await opened(context, {
      baud: 420000,
      parity: "even",
      "stop-bits": 2,
      flow: "rtscts",
    });
    expect(port.openOptions).toMatchObject({
      baudRate: 420000,
      parity: "even",
      stopBits: 2,
      rtscts: true,
      xon: false,
    });
    expect(transport.msPerByte).toBeCloseTo(12 / 420);
    expect(calls).toEqual([]);
  });

  test("carries bytes both ways, also writes that overlap", async (context) => {
    const { port, link, transport } = await opened(context);
    const heard = hearing(link);
    port.emitData("up");
    await Promise.all([transport.write(ascii("do")), transport.write(ascii("wn"))]);
    expect([heard.text, port.recording.toString()]).toEqual(["up", "down"]);
  });

  test("changes one modem line and leaves the others", async (context) => {
    const { transport, calls } = await opened(context, { dtr: false });
    await transport.setModemLine("rts", false);
    expect(calls).toEqual([true, false].map((rts) => ({ dtr: false, rts, brk: false })));
  });

  test.for([
    ["break", [true, false].map((brk) => ({ dtr: true, rts: true, brk }))],
    ["baud", [{ baudRate: 4800 }, "00", { baudRate: 9600 }]],
  ])("makes a framing error by %s, between the bytes around it", async ([how, expected], context) => {
    const { transport, calls } = await opened(context, { "framing-error": how });
    await Promise.all([transport.write(ascii("a")), transport.lineError(), transport.write(ascii("b"))]);
    expect(calls).toEqual(["61", ...expected, "62"]);
  });

  test("offers no framing error and no modem lines if it is virtual", async (context) => {
    const { transport } = await opened(context, { "framing-error": "baud" }, (port) => (port.get = refuse));
    expect([transport.lineError, transport.setModemLine]).toEqual([undefined, undefined]);
  });

  test("skips a rule for which it turns out to have no break", async (context) => {
    const { transport } = await opened(context, {}, (port) => (port.set = refuse));
    await expect(transport.lineError()).rejects.toThrow(NotApplicable);
  });

  test.for([
    ["a read fails", ({ unplug }) => unplug("COM3")],
    ["it only falls silent", ({ port }) => Object.assign(port, { getBaudRate: refuse })],
    [
      "a write fails",
      ({ port, transport }) => Object.assign(port, { write: refuse }) && transport.write(ascii("a")),
    ],
  ])("is the bench's trouble when it goes away and %s", async ([, unplug], context) => {
    const bench = await opened(context);
    await vi.waitUntil(() => bench.port.pendingRead, { interval: 1 });
    await unplug(bench);
    await vi.waitUntil(() => !bench.port.isOpen, { timeout: 20_000 });
    expect(bench.link.end).toEqual(new BenchError("COM3 went away. Was the adapter unplugged?"));
  });

  test("that is open already is called busy", async (context) => {
    const { binding } = await opened(context);
    await expect(openSerial({ path: "COM3", baud: 9600 }, binding)).rejects.toThrow(
      /^Cannot open COM3: it is busy\. Close/,
    );
  });

  test.each([
    ["Error: Device or resource busy, cannot open /dev/x", "it is busy"],
    ["Error Resource temporarily unavailable Cannot lock port", "it is busy"],
    ["Opening /dev/x: Access denied", "it is busy"],
    [
      "Error: Permission denied, cannot open /dev/x",
      process.platform === "linux" ? "usermod -aG dialout" : "right to",
    ],
    ["Opening /dev/x: File not found", "linkproof ports"],
    ["Error: Inappropriate ioctl for device setting custom baud rate of 9600", "not a serial port"],
    ["Error: Invalid argument || while setting custom baud rate of 420000", "may not have this baud rate"],
  ])("refused with %s gets its cure", (refusal, cure) =>
    expect(whyNotOpened("/dev/x", refusal)).toContain(cure),
  );

  test("is not called busy for what its name holds", () => {
    const path = "/dev/serial/by-id/usb-Clock_Board";
    expect(whyNotOpened(path, `Error: No such file or directory, cannot open ${path}`)).toContain(
      "no such port",
    );
  });
});

describe("picking an adapter", () => {
  const ftdi = (path, serialNumber, location) => ({ path, usb: "0403:6001", serialNumber, location });
  const all = [
    ftdi("COM3", "A1", "1-1"),
    ftdi("COM4", "B2", "1-2"),
    { path: "COM5", usb: "1a86:7523" },
    { path: "COM1" },
  ];

  test.each([
    ["COM4", "COM4"],
    ["/dev/pts/9999", "/dev/pts/9999"],
    ["usb:1A86:7523", "COM5"],
    ["usb:0403:6001:B2", "COM4"],
    ["sn:a1", "COM3"],
  ])("%s is %s", (text, path) => expect(pickAdapter(text, all).path).toBe(path));

  test("none, or several, is an error that lists the choices", () => {
    expect(() => pickAdapter("usb:0403:6001", all)).toThrow("Name one: usb:0403:6001:A1, usb:0403:6001:B2.");
    expect(() => pickAdapter("sn:C3", all)).toThrow(/No adapter fits sn:C3.*usb:1a86:7523\.$/);
  });

  test.each(["usb:403:6001", "usb:", "sn:", "rfc2217://bench"])("%s is refused", (text) => {
    expect(() => parseChoice(text)).toThrow("is not");
  });

  test("a lost one is found under a new name, and another under its old name is not taken", () => {
    const other = ftdi("COM3", "B2", "1-2");
    expect(findAgain(all[0], [other, ftdi("COM7", "A1", "1-1")]).path).toBe("COM7");
    expect(() => findAgain(all[0], [other])).toThrow(BenchError);
  });

  test("Linux's are read from sysfs", () => {
    const root = folder();
    const place = (path) => {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      return join(root, path);
    };
    const usb = "sys/devices/usb1/1-2";
    const files = {
      idVendor: "0403",
      idProduct: "6010",
      serial: "FT1",
      manufacturer: "FTDI",
      product: "Dual",
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(place(`${usb}/${name}`), `${text}\n`);
    const devices = {
      ttyUSB0: `${usb}/1-2:1.0/ttyUSB0`,
      ttyACM0: `${usb}/1-2:1.1`,
      ttyAMA0: "sys/devices/uart",
      ttyS9: "sys/devices/none",
    };
    for (const [name, device] of Object.entries(devices)) {
      writeFileSync(place(`${device}/uevent`), "");
      symlinkSync(join(root, device), place(`sys/class/tty/${name}/device`));
    }
    writeFileSync(place("sys/class/tty/ttyS9/type"), "0\n");
    writeFileSync(place("sys/class/tty/tty1/dev"), "4:1\n");
    writeFileSync(place("dev/ttyUSB0"), "");
    symlinkSync("../../ttyUSB0", place("dev/serial/by-id/dual-if00"));
    const found = adaptersInSysfs(root);
    const dual = { usb: "0403:6010", serialNumber: "FT1", name: "FTDI Dual" };
    expect(found).toMatchObject([
      { ...dual, location: "1-2:1.1" },
      { path: join(root, "dev/ttyAMA0") },
      { ...dual, location: "1-2:1.0" },
    ]);
    expect(bestChoice(found[2], found)).toBe(join(root, "dev/serial/by-id/dual-if00"));
  });
});

describe("echo and pace", () => {
  function line(spec) {
    const clock = new VirtualClock();
    const writes = [];
    const inner = new Link({
      write: (bytes) => void writes.push([clock.now(), toHex(bytes)]),
      close() {},
      msPerByte: 1,
    });
    const link = shaped(inner, spec, clock);
    return { clock, writes, inner, link, heard: hearing(link) };
  }

  test("our echo is dropped however it is split, and frames that start like ours are kept", () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 50 }), fc.nat(100), (size, length) => {
        const { inner, link, heard } = line({ echo: true });
        const ours = `$M<${"x".repeat(length)}`;
        link.transport.write(ascii(ours));
        for (const piece of chunks(ascii(`$M>early${ours}$M>late${ours}`), size)) inner.deliver(piece);
        expect(heard.text).toBe(`$M>early$M>late${ours}`);
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  test("an echo that a collision spoilt does not hide the next", () => {
    const { inner, link, heard } = line({ echo: true });
    for (const text of ["first", "second"]) link.transport.write(ascii(text));
    inner.deliver(ascii("fi#stsecondreply"));
    expect(heard.text).toBe("fi#streply");
  });

  test("bytes that only looked like an echo are not kept back for good", async () => {
    const { clock, inner, link, heard } = line({ echo: true });
    link.transport.write(ascii("abc"));
    inner.deliver(ascii("ab"));
    await sleep(clock, 2000);
    inner.deliver(ascii("abc"));
    expect(heard.text).toBe("ababc");
  });

  test("a pause follows each byte, from one write to the next too, and deadlines allow for it", async () => {
    const { writes, link } = line({ pace: "5ms" });
    await Promise.all(["ab", "c"].map((text) => link.transport.write(ascii(text))));
    expect(writes.join(" ")).toBe("0,61 6,62 12,63");
    expect(link.transport.msPerByte).toBeGreaterThanOrEqual(6);
  });

  test("the bench's trouble shows through both", () => {
    const { inner, link } = line({ pace: "5ms", echo: true });
    inner.finish(new BenchError("gone"));
    expect(link.end).toBe(inner.end);
  });
});

describe("a loopback", () => {
  function measure(plug, unasked) {
    const clock = new VirtualClock();
    const [near, far] = memoryLinks(clock);
    const sent = [];
    far.listen({ data: (bytes) => sent.push(bytes) && far.transport.write(plug(bytes)), ended() {} });
    if (unasked) far.transport.write(unasked);
    return Object.assign(measureLoopback(near, clock), { sent });
  }

  test("that is sound shows its round trip and no loss", async () => {
    const measuring = measure((bytes) => bytes);
    expect(await measuring).toEqual({
      latenciesMs: Array(30).fill(2),
      sent: 65_566,
      lost: 0,
      isIntact: true,
    });
    expect(
      concat(...measuring.sent.slice(1)).every((byte) => (byte >= 0x30 && byte <= 0x39) || byte >> 6 === 2),
    ).toBe(true);
  });

  test("counts lost bytes, and tells changed ones", async () => {
    expect(await measure((bytes) => bytes.filter((_, at) => at % 1000 !== 999))).toMatchObject({
      lost: 65,
      isIntact: true,
    });
    expect(await measure((bytes) => bytes.map((byte, at) => (at === 9 ? 0 : byte)))).toMatchObject({
      lost: 0,
      isIntact: false,
    });
  });

  test("that is a board gets two bytes at most", async () => {
    const talker = measure((bytes) => bytes, ascii("boot"));
    await expect(talker).rejects.toThrow("Nothing was sent");
    const mute = measure(() => new Uint8Array(0));
    await expect(mute).rejects.toThrow("Nothing came back");
    expect([talker.sent, mute.sent].map((sent) => toHex(concat(...sent)))).toEqual(["", "55aa"]);
  });
});

test("Telnet data and commands are told apart however they are split", () => {
  expect(toHex(suboption(44, 1, 0, 0, 255, 0))).toBe("fffa2c010000ffff00fff0");
  const bytes = fc.uint8Array({ min: 238, maxLength: 20 });
  fc.assert(
    fc.property(bytes, bytes, fc.integer({ min: 1, max: 9 }), (data, body, size) => {
      const seen = { data: "", commands: [] };
      const read = telnetReader({
        data: (piece) => (seen.data += toHex(piece)),
        negotiation: (...command) => seen.commands.push(command),
        suboption: (command) => seen.commands.push(command),
      });
      const stream = concat(
        escaped(data),
        negotiation(WILL, 255),
        suboption(...body),
        [255, 241],
        escaped(data),
      );
      for (const piece of chunks(stream, size)) read(piece);
      expect(seen).toEqual({ data: toHex(data).repeat(2), commands: [[WILL, 255], [...body]] });
    }),
    { seed: 1, numRuns: 100 },
  );
});
