import { difference, equal } from "../../../core/bytes.ts";
import { flip } from "../../../core/faults.ts";
import { unwritten } from "../../../core/suite.ts";
import { check, setUp, skip } from "../../../core/verdict.ts";
import { begin, expectParam } from "../client.ts";
import { ACK, COMMAND, command, showAddress } from "../codec.ts";
import { has } from "../esc.ts";
import { Scratch, scratchAddress } from "../scratch.ts";
import { type FourwayRule, protocol } from "../settings.ts";

const expectData = (expected: string, due: Uint8Array, read: Uint8Array) =>
  check(equal(due, read), { expected, observed: `that ${difference(due, read)}` });

const blank = ({ size }: Scratch) => new Uint8Array(size).fill(0xff);

/** It runs before any rule has sent InitFlash. */
export const writeBeforeInit: FourwayRule = {
  id: "fourway.interface.write-before-init",
  level: "should",
  says: "A Write before InitFlash is not answered with 00.",
  source: unwritten("a host that is told 00 believes that its data was stored"),
  writes: true,
  needs: ["reply-format"],
  async run(bench) {
    const address = scratchAddress(bench.settings) + 1;
    const client = await begin(bench);
    // In case the write is carried out: the byte that is there, or else one that clears no bit.
    const found = await setUp(() => client.ask(command(COMMAND.Read, [1], address)));
    const data = found.ack === ACK.OK ? found.params.subarray(0, 1) : [0xff];
    await client.send(command(COMMAND.Write, data, address), COMMAND.Write);
    const frame = await client.wire.poll(bench.settings.escTimeout, client.isAnswer(COMMAND.Write));
    check(frame?.ack !== ACK.OK, {
      expected: "an error for a Write before InitFlash",
      observed: "00 (OK)",
      frame,
    });
  },
};

export const memoryRules: FourwayRule[] = [
  {
    id: "fourway.interface.read",
    level: "must",
    says: "Read gives as many bytes as were asked for, 256 for a count of 0, and overlapping reads agree.",
    source: protocol("cmd_DeviceRead"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const page = await Scratch.page(await begin(bench));
      const whole = await page.readAt(page.address, 256);
      for (const [offset, size] of [
        [0, 1],
        [16, 16],
        [128, 128],
      ] as const) {
        const read = await page.readAt(page.address + offset, size);
        const expected = `the bytes at ${showAddress(page.address + offset)} to be those of the longer read`;
        expectData(expected, whole.subarray(offset, offset + size), read);
      }
    },
  },
  {
    id: "fourway.interface.write",
    level: "must",
    says: "What Write acknowledges is read back.",
    source: protocol("cmd_DeviceWrite"),
    writes: true,
    needs: ["read"],
    async run(bench) {
      const page = await Scratch.page(await begin(bench));
      await setUp(async () => {
        await page.clear();
        if (has(page.mode, "PageErase")) expectData("a blank page", blank(page), await page.read());
      });
      const content = bench.random.bytes(page.size);
      await page.write(content);
      expectData("what was written", content, await setUp(() => page.read()));
    },
  },
  {
    id: "fourway.interface.page-erase",
    level: "must",
    says: "PageErase sets every byte of the page to FF, and answers with the page's number.",
    source: protocol("cmd_DevicePageErase"),
    writes: true,
    needs: ["read"],
    async run(bench) {
      const page = await Scratch.page(await begin(bench));
      if (!has(page.mode, "PageErase"))
        skip(`The document gives no PageErase to this kind of ESC (${page.mode}).`);
      const isBlank = async () => equal(await page.read(), blank(page));
      await setUp(async () => {
        if (await isBlank()) await page.write(bench.random.plain(page.size));
        check(!(await isBlank()), { expected: "data to erase", observed: "a blank page" });
      });
      const frame = await page.erase();
      expectData("a blank page", blank(page), await setUp(() => page.read()));
      expectParam(frame, page.address / page.size);
      const isAddressed = frame.address === 0 || (bench.settings.isCurrent && frame.address === page.address);
      const expected = `address ${showAddress(bench.settings.isCurrent ? page.address : 0)}`;
      check(isAddressed, { expected, observed: showAddress(frame.address), frame });
    },
  },
  {
    id: "fourway.interface.eeprom",
    level: "must",
    says: "On an Atmel ESC, what is written to the EEPROM is read back.",
    source: protocol("cmd_DeviceReadEEProm and cmd_DeviceWriteEEProm"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const cells = await Scratch.eeprom(await begin(bench));
      const content = (await cells.read()).map((byte) => byte ^ bench.random.integer(1, 255));
      await cells.write(content);
      expectData("what was written", content, await cells.read());
    },
  },
  {
    id: "fourway.interface.address-ffff",
    level: "must",
    says: "Outside C2 mode, a Read at FFFF goes on where the last one ended.",
    source: protocol("ADRESS"),
    writes: true,
    needs: ["read", "write"],
    async run(bench) {
      const page = await Scratch.page(await begin(bench));
      if (!has(page.mode, "address FFFF"))
        skip(`The document does not give it to this kind of ESC (${page.mode}).`);
      const content = await page.mark();
      await setUp(() => page.readAt(page.address, 16));
      for (const offset of [16, 32]) {
        const expected = `the bytes at ${showAddress(page.address + offset)}`;
        expectData(expected, content.subarray(offset, offset + 16), await page.readAt(0xffff, 16));
      }
    },
  },
  {
    id: "fourway.interface.write-corrupt",
    level: "must",
    says: "A Write with a wrong CRC leaves the memory alone.",
    source: protocol("Error codes"),
    writes: true,
    needs: ["read"],
    async run(bench) {
      const { random, settings } = bench;
      const client = await begin(bench);
      const page = await Scratch.page(client);
      await setUp(() => page.clear());
      const before = await setUp(() => page.read());
      const write = () => command(COMMAND.Write, random.plain(16), page.address + 128 * random.integer(0, 3));
      const damaged = client.harmless(
        () => flip(write(), random.integer(-18, -1), 1 << random.integer(0, 7)),
        1,
      );
      await client.send(damaged, COMMAND.Write);
      await client.wire.poll(settings.escTimeout, client.isAnswer(COMMAND.Write));
      expectData("the page to be as it was", before, await setUp(() => page.read()));
    },
  },
];
