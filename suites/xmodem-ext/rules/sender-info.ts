import { equal } from "../../../core/bytes.ts";
import { faulty } from "../../../core/faults.ts";
import type { Frame } from "../../../core/frame.ts";
import { count, quoted } from "../../../core/text.ts";
import { check, setUp, skip, succeeds } from "../../../core/verdict.ts";
import { ACK, CAN, is } from "../../xmodem/codec.ts";
import { baseName } from "../../xmodem/file-name.ts";
import { decimal, type Info, readDate, writeDate } from "../fields.ts";
import { connect, infoRequest, offered } from "../receiving.ts";
import type { ExtRule } from "../settings.ts";
import { adontec, INFO_PACKET } from "../sources.ts";
import type { TolerantExtendedReceiver } from "../tolerant-receiver.ts";

const MODIFIED = Date.UTC(2015, 5, 15, 12);
const DAY_MS = 86_400_000;

/** How much a DATE may be off: by a time zone, and by the parts that it leaves out. */
const leeway = (date: string) => DAY_MS * (date.length >= 10 ? 2 : date.length >= 7 ? 32 : 367);

/** Takes at most `most` files, in any order, and gives the block 0 and the true length of each. */
async function takeBatch(receiver: TolerantExtendedReceiver, most: number) {
  const infos: (Info & { frame: Frame; length: number })[] = [];
  receiver.file = undefined;
  while (infos.length < most) {
    if (infos.length > 0) await receiver.awaitNextFile();
    const info = receiver.expectInfo();
    if (!(await succeeds(info))) break;
    await setUp(() => receiver.upToEnd());
    infos.push({ ...(await info), length: receiver.data.length });
    await receiver.acknowledgeEnd();
  }
  return infos;
}

export const infoRules: ExtRule[] = [
  {
    id: "xmodem-ext.sender.info",
    level: "must",
    says: "[F] is answered with block 0, and then the file.",
    source: adontec("The FILE request field"),
    needs: ["block-format"],
    async run(bench) {
      const receiver = await connect(bench, { options: infoRequest(bench) });
      await receiver.expectInfo();
      await receiver.finish();
      const [frame] = receiver.blocks;
      check(!frame || frame.number === 1, {
        expected: "block 1 after block 0",
        observed: `${frame?.label}`,
        frame,
      });
    },
  },
  {
    id: "xmodem-ext.sender.info-format",
    level: "must",
    says: "Block 0 is an intact block: the size, printable NAME=VALUE; fields and two zero bytes, within the buffer.",
    source: INFO_PACKET,
    needs: ["crc", "block-128"],
    async run(bench) {
      for (const bufferSize of new Set([bench.settings.bufferSize, 128])) {
        const { frame, problem } = await offered(bench, {
          bufferSize,
          name: "a-file-with-a-fairly-long-name-0001.bin",
        });
        const wrong = frame.problem ?? problem;
        check(!wrong, { expected: "a well-formed block 0", observed: `that ${wrong}`, frame });
        const { length } = frame.data;
        check(length <= bufferSize, {
          expected: `at most ${bufferSize} bytes`,
          observed: `${length}`,
          frame,
        });
      }
    },
  },
  {
    id: "xmodem-ext.sender.file-length",
    level: "must",
    says: "The opening size is the file's or 0, and LEN is the file's, in decimal.",
    source: adontec("The LEN field"),
    needs: ["info-format", "exact-size"],
    async run(bench) {
      const { receiver, frame, size, values } = await offered(bench);
      const length = receiver.file?.length ?? bench.dialect.ownFile?.size;
      check(size === length || size === 0, { expected: `the size ${length}`, observed: `${size}`, frame });
      const field = values.get("LEN");
      check(field === undefined || decimal(field) === length, {
        expected: `LEN=${length}`,
        observed: quoted(`${field}`),
        frame,
      });
    },
  },
  {
    id: "xmodem-ext.sender.file-name",
    level: "must",
    says: "FILE is the file's name; a path in it has / or \\, not both.",
    source: adontec("The FILE field"),
    async run(bench) {
      const { receiver, frame, values } = await offered(bench, { name: "orders.txt" });
      const path = values.get("FILE") ?? skip("The DUT sends no FILE, which is optional.");
      const observed = quoted(path);
      check(!(path.includes("/") && path.includes("\\")), {
        expected: "one kind of separator",
        observed,
        frame,
      });
      const isRight = !receiver.file || baseName(path).toLowerCase() === "orders.txt";
      check(isRight, { expected: `the name "orders.txt"`, observed, frame });
    },
  },
  {
    id: "xmodem-ext.sender.file-date",
    level: "must",
    says: "DATE is the file's, as YYYY-MM-DDThh:mm:ss or a leading part of it, in any time zone.",
    source: adontec("The DATE field"),
    async run(bench) {
      const { receiver, frame, values } = await offered(bench, { modified: MODIFIED });
      const text = values.get("DATE") ?? skip("The DUT sends no DATE, which is optional.");
      const date = readDate(text);
      // A file that was copied to a device has that device's date.
      const isKnown = receiver.file && bench.dut.fresh;
      const isRight = date !== undefined && (!isKnown || Math.abs(date - MODIFIED) < leeway(text));
      check(isRight, { expected: `a date such as ${writeDate(MODIFIED)}`, observed: quoted(text), frame });
    },
  },
  {
    id: "xmodem-ext.sender.version",
    level: "must",
    says: "VER, where sent, is 1.",
    source: adontec("The VER field"),
    async run(bench) {
      const { frame, values } = await offered(bench);
      const version = values.get("VER") ?? skip("The DUT sends no VER, which is optional.");
      check(version === "1", { expected: "VER=1", observed: quoted(version), frame });
    },
  },
  {
    id: "xmodem-ext.sender.info-resend",
    level: "must",
    says: "NAK brings block 0 again.",
    source: adontec("Retries"),
    needs: ["nak-resend"],
    async run(bench) {
      const { receiver, frame } = await offered(bench);
      await receiver.expectResends(frame, 2);
      await receiver.finish();
    },
  },
  {
    id: "xmodem-ext.sender.skip",
    level: "must",
    says: "A single CAN for block 0 ends the file's transmission.",
    source: adontec("Skip file if up-to-date"),
    async run(bench) {
      const { receiver, frame: info } = await offered(bench);
      await receiver.wire.send(faulty(CAN, "skip"));
      const expected = "no more of the file after CAN for block 0";
      // A sender that waits for a second CAN shows it only when it is answered again.
      for (const answer of [undefined, ACK]) {
        if (answer) await receiver.wire.send(answer);
        const frame = await receiver.wire.poll(2000, is("block", "CAN", "EOT"));
        if (frame && frame.kind !== "block") return;
        const isNextFile = frame?.number === 0 && !equal(frame.bytes, info.bytes);
        if (isNextFile) return;
        check(!frame, { expected, observed: `${frame?.label}`, frame });
      }
    },
  },
  {
    id: "xmodem-ext.sender.batch",
    level: "must",
    says: "FILESLEFT and FILESSIZE, once used, count the files and bytes still to come, this one included.",
    source: adontec("The FILESLEFT field"),
    needs: ["info", "file-length", "exact-size", "eot"],
    async run(bench) {
      const others = [200, 100].map((size, at) => ({
        name: `part${at + 2}.bin`,
        bytes: bench.random.plain(size),
      }));
      const receiver = await connect(bench, { file: bench.random.plain(300), others, options: "F" });
      const infos = await takeBatch(receiver, 1 + others.length);
      const used = ["FILESLEFT", "FILESSIZE"].filter((field) => infos[0]?.values.has(field));
      if (infos.length < 2 || used.length === 0)
        skip("The DUT sends no batch with these fields, which are optional.");
      let [files, bytes] = [3, 600];
      for (const { values, frame, length } of infos) {
        for (const field of used) {
          const right = field === "FILESLEFT" ? files : bytes;
          const observed = `${quoted(values.get(field) ?? "")} with ${count(files, "file")} left`;
          check(decimal(values.get(field)) === right, { expected: `${field}=${right}`, observed, frame });
        }
        [files, bytes] = [files - 1, bytes - length];
      }
    },
  },
];
