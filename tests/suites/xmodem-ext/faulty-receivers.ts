import { ascii, concat } from "../../../core/bytes.ts";
import { junk } from "../../../core/frame.ts";
import { CAN, SUB } from "../../../suites/xmodem/codec.ts";
import { Receiver } from "../../../suites/xmodem/receiver.ts";
import { CRCS } from "../../../suites/xmodem-ext/crcs.ts";
import { xmodemExt } from "../../../suites/xmodem-ext/index.ts";
import { ExtendedReceiver } from "../../../suites/xmodem-ext/receiver.ts";
import { encodeRequest } from "../../../suites/xmodem-ext/request.ts";
import { quit } from "../variant.ts";
import { receiversFrom, withData, faultyReceivers as xmodemFaults } from "../xmodem/faulty-receivers.ts";
import { inherited } from "../xmodem/inherited.ts";

const receiver = receiversFrom(ExtendedReceiver);
const shared = xmodemFaults(ExtendedReceiver);
const fi = (steps, more) => ({ profile: "fi", program: receiver(steps), ...more });
const IN_FOLDER = { dut: { toldWhereToStore: false } };
const RESUMING = { set: { file: "C:\\WORK\\orders#1.txt", resume: "true" }, correct: receiver() };

const checking = (...checks) =>
  receiver({
    get checks() {
      return checks;
    },
  });

/** One that aborts on a block 0 for which `isRefused` holds. */
const refusing = (isRefused) =>
  fi({
    read(block) {
      const info = super.read(block);
      return isRefused(info) ? quit() : info;
    },
  });

const requesting = (frames, more) => fi({ request: () => frames }, more);

export const faultyReceivers = {
  ...inherited(xmodemExt, "receiver", shared),
  "clean-transfer": [
    shared["clean-transfer"][0],
    {
      program: receiversFrom(Receiver)({}, { requests: ["C"], retries: 9 }),
      also: ["checksum-fallback", "give-up"],
    },
    { program: receiver({ request: () => [junk(ascii("\x109C"))] }) },
  ],
  "unaware-sender": { program: checking(CRCS.extended) },
  "request-format": requesting([encodeRequest(1024, "FILE=ABC.txt;")]),
  crc: [
    { program: checking(CRCS.swapped, CRCS.standard) },
    { program: checking(CRCS["not-inverted"], CRCS.standard) },
  ],
  "exact-size": {
    program: receiver({
      store(block) {
        const isShort = block.check === CRCS.extended && block.data.length < 1024;
        super.store(isShort ? withData(block, concat(block.data, block.bytes.subarray(-2))) : block);
      },
    }),
  },
  "trailing-1a": {
    program: receiver({
      get data() {
        return super.data.subarray(0, super.data.findLastIndex((byte) => byte !== SUB) + 1);
      },
    }),
  },
  "first-block-128": {
    program: receiver({
      isIntact(block) {
        return super.isIntact(block) && (block.data.length !== 128 || block.check === CRCS.standard);
      },
    }),
  },
  truncated: {
    program: receiver({
      onDamage(frame) {
        return frame.kind === "block" && frame.data.length < 1024 ? quit() : super.onDamage(frame);
      },
    }),
  },
  "character-timeout": { program: receiver({}, { characterTimeout: 2900 }) },
  fragmented: { program: receiver({}, { characterTimeout: 100 }) },
  "sync-timeout": [
    { program: receiver({}, { syncTimeout: 600_000 }) },
    { program: receiver({}, { syncTimeout: 15_000, requests: ["C", "C", "NAK"] }) },
  ],
  "give-up": [{ program: receiver({}, { retries: 10 }) }, { program: receiver({ async cancel() {} }) }],
  abort: shared.cancel,
  cancel: { program: receiver({}, { cancelRun: 5 }) },

  "info-request": requesting([encodeRequest(1024)]),
  "wake-up": requesting([junk(ascii("tfex\b\b")), encodeRequest(1024, "F")], RESUMING),
  "no-info": fi({
    isNext(block) {
      return (this.info || block.number === 0 || block.check === CRCS.standard) && super.isNext(block);
    },
  }),
  "size-only": refusing(({ values }) => values.size === 0),
  "size-zero": refusing(({ size, values }) => size === 0 && !values.has("LEN")),
  "file-name": fi(
    {
      nameToStore() {
        return `copy-of-${super.nameToStore()}`;
      },
    },
    IN_FOLDER,
  ),
  "field-case": fi({
    read(block) {
      return Buffer.from(block.data).includes("File=") ? { values: new Map() } : super.read(block);
    },
  }),
  "date-forms": refusing(({ values }) => values.get("DATE")?.includes(" ")),
  "other-fields": refusing(({ values }) => values.has("PROFILE")),
  "bad-info": fi({
    isIntact(block) {
      return (block.number === 0 && this.blocks.length === 0) || super.isIntact(block);
    },
  }),
  "duplicate-info": fi({
    onRepeat(block) {
      return this.blocks.length === 0 ? this.onStray(block) : super.onRepeat(block);
    },
  }),
  batch: refusing(({ values }) => values.get("FILESLEFT") === "1"),
  "up-to-date": fi({ isUpToDate: () => false }),
  "newer-file": fi({
    isUpToDate(held, size) {
      return held.bytes.length === size;
    },
  }),
  skip: fi({
    acceptEot() {
      return this.info || this.blocks.length > 0 ? super.acceptEot() : this.wire.send(CAN);
    },
  }),
  untouched: fi({
    takeFile(peer) {
      this.peer = peer;
      return super.takeFile(peer);
    },
    keptPart(held) {
      if (held) this.peer.store(new Uint8Array(0), held.name);
      return super.keptPart(held);
    },
  }),
  resume: fi({ keptPart: async () => new Uint8Array(0) }, RESUMING),
  "resume-declined": fi(
    { keptPart: async (held) => held?.bytes ?? new Uint8Array(0) },
    { ...RESUMING, also: ["newer-file"] },
  ),
};
