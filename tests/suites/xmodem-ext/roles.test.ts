import { expect, test } from "vitest";
import { concat } from "../../../core/bytes.ts";
import { xmodem } from "../../../suites/xmodem/index.ts";
import { padded } from "../../../suites/xmodem/sender.ts";
import { CRCS } from "../../../suites/xmodem-ext/crcs.ts";
import { xmodemExt } from "../../../suites/xmodem-ext/index.ts";
import { ExtendedReceiver } from "../../../suites/xmodem-ext/receiver.ts";
import { BUFFER_SIZES, requestCodec } from "../../../suites/xmodem-ext/request.ts";
import { ExtendedSender } from "../../../suites/xmodem-ext/sender.ts";
import { judgeInMemory, reasonsFor } from "../../support/memory.ts";
import { asStored, exchange, fileOf, HOSTILE_NAMES, harming } from "../xmodem/exchange.ts";
import { receiversFrom } from "../xmodem/faulty-receivers.ts";
import { sendersFrom } from "../xmodem/faulty-senders.ts";

const base = (more) => ({ suite: xmodemExt, ...more });
const fi = (more) => base({ profile: "fi", ...more });
const sender = sendersFrom(ExtendedSender, requestCodec);
const receiver = receiversFrom(ExtendedReceiver);
const DATE = Date.UTC(2020, 0, 1);
const FILES = [fileOf("a.bin", 1100, DATE), fileOf("empty", 0), fileOf("b.bin", 128)];
const [FILE] = FILES;

test.each(BUFFER_SIZES)("files around the block size %i arrive exactly", async (size) => {
  const { bytes: all } = fileOf("", size + 1);
  for (const length of [0, 128, size, size + 1]) {
    const bytes = all.subarray(0, length);
    const { stored, errors } = await exchange(base(), base({ set: { "buffer-size": `${size}` } }), [
      { name: "", bytes },
    ]);
    expect([stored["out.bin"].equals(bytes), errors]).toEqual([true, []]);
  }
});

test("either role falls back for plain XMODEM", async () => {
  const expected = { stored: { "out.bin": padded(FILE.bytes, 128) }, errors: [] };
  expect(await exchange({ suite: xmodem }, fi(), [FILE])).toEqual(expected);
  expect(await exchange(fi(), { suite: xmodem }, [FILE])).toEqual(expected);
  expect(await exchange(fi(), { suite: xmodem, profile: "pic" }, [FILE])).toEqual(expected);
});

test.each(["lost", "first", "last"])("a batch survives harm to any one write: %s", async (harm) => {
  // The twelfth write of the receiver is its last ACK, whose loss nothing can mend.
  for (let nth = 1; nth < 12; nth++) {
    for (const sides of [
      [{ output: harming(nth, harm) }, {}],
      [{}, { output: harming(nth, harm) }],
    ]) {
      const result = await exchange(...sides.map(fi), FILES);
      expect(result, `write ${nth}`).toEqual({ stored: asStored(FILES), errors: [] });
    }
  }
});

test("a file is resumed, replaced when older, and skipped when up to date", async () => {
  const held = (bytes, modified) => [{ name: FILE.name, bytes, modified }];
  const result = async (set, existing) =>
    (await exchange(fi(), fi({ set }), FILES, existing)).stored[FILE.name];
  const other = Buffer.alloc(FILE.bytes.length);
  const start = other.subarray(0, 500);
  expect(await result({ file: "A.BIN", resume: "true" }, [])).toBeUndefined();
  expect(await result({ file: FILE.name, resume: "true" }, held(start))).toEqual(
    concat(start, FILE.bytes.subarray(500)),
  );
  for (const set of [{ file: FILE.name }, {}]) {
    expect(await result(set, held(other, DATE - 1000))).toEqual(FILE.bytes);
    expect(await result(set, held(other, DATE))).toEqual(other);
  }
});

test.each(HOSTILE_NAMES)("the name %j is stored as %s", async (FILE, safe) => {
  const { stored } = await exchange(fi({ program: sender({ describe: () => ({ FILE }) }) }), fi(), [
    FILES[2],
  ]);
  expect(Object.keys(stored)).toEqual([safe]);
});

test("a request's path finds only the files that the sender was given", async () => {
  const askFor = async (file) => (await exchange(fi(), fi({ set: { file } }), [FILE])).stored;
  expect(await askFor("C:\\WORK\\A.BIN")).toEqual({ "A.BIN": FILE.bytes });
  expect(await askFor("../other.txt")).toEqual({});
});

const withDle = (isBefore) =>
  sender({
    send(frame) {
      const hasDle = frame.kind === "block" && this.bufferSize && isBefore(this);
      return super.send(hasDle ? { ...frame, bytes: concat([0x10], frame.bytes) } : frame);
    },
  });

const wantingDle = (isBefore) =>
  receiver({
    async wait(ms) {
      const frame = await this.wire.poll(ms);
      if (frame?.label === "DLE") return isBefore(this) ? this.wire.poll(ms) : frame;
      const lacksDle = frame?.check === CRCS.extended && isBefore(this);
      return lacksDle ? { ...frame, checkHolds: false } : frame;
    },
  });

const checking = (check) =>
  receiver({
    get checks() {
      return [check, CRCS.standard];
    },
    isIntact(block) {
      return super.isIntact(block) && (block.check === check || block.data.length === 128);
    },
  });

const OPTION_6 = { "buffer-size": "128" };

test.each([
  ["sender", "DLE before each block", withDle(() => true)],
  ["sender", "DLE before the first block", withDle(({ hasHadAck }) => !hasHadAck)],
  [
    "sender",
    "the Extended CRC under option 6",
    sender({
      obey(request) {
        super.obey(request);
        if (this.bufferSize) this.check = CRCS.extended;
      },
    }),
  ],
  ["receiver", "DLE before each block", wantingDle(() => true)],
  ["receiver", "DLE before the first block", wantingDle(({ blocks }) => blocks.length === 0)],
  ["receiver", "the Extended CRC under option 6", checking(CRCS.extended), OPTION_6],
  ["receiver", "the standard CRC under option 6", checking(CRCS.standard), OPTION_6],
  ["receiver", "a block size of 8K", receiver(), { "buffer-size": "8192" }],
])("a %s with %s breaks no rule", async (role, _, program, set) => {
  const { record } = await judgeInMemory(xmodemExt, role, program, {
    set,
    skip: ["*.block-*k", ...(set ? [] : ["*wrap"])],
  });
  expect(reasonsFor(record, "fail", "warn", "inconclusive", "error")).toEqual([]);
});
