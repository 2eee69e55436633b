import { SUB } from "../../../suites/xmodem/codec.ts";
import { readHeader } from "../../../suites/ymodem/codec.ts";
import { ymodem } from "../../../suites/ymodem/index.ts";
import { BatchReceiver } from "../../../suites/ymodem/receiver.ts";
import { quit } from "../variant.ts";
import { receiversFrom, faultyReceivers as xmodemFaults } from "../xmodem/faulty-receivers.ts";
import { inherited } from "../xmodem/inherited.ts";

const receiver = receiversFrom(BatchReceiver);
const shared = xmodemFaults(BatchReceiver);
const IN_FOLDER = { toldWhereToStore: false };

/** One that cancels on a block 0 for which `isRefused` holds. */
const refusing = (isRefused) =>
  receiver({
    async acceptHeader(block) {
      const header = readHeader(block.data);
      return isRefused(header, block, this) ? this.abort("", "") : super.acceptHeader(block);
    },
  });

const keeping = (change) =>
  receiver({
    keep(peer, header, data) {
      super.keep(peer, ...change(header, data));
    },
  });

export const faultyReceivers = {
  ...inherited(ymodem, "receiver", shared),
  "clean-transfer": [
    { program: keeping((header, data) => [header, data.subarray(128)]) },
    ...shared["clean-transfer"].slice(1),
  ],
  start: { profile: "g", program: receiver({}, { requests: ["C"] }) },
  stream: { ...shared.stream, profile: "g" },
  "stream-error": { ...shared["stream-error"], profile: "g" },
  "empty-file": {
    program: receiver({
      async isEnd() {
        return this.length !== 0 && super.isEnd();
      },
    }),
  },
  "data-request": {
    program: receiver({
      async acceptHeader(block) {
        await super.acceptHeader(block);
        this.hasBegun = true;
        return this.header;
      },
      wait(ms) {
        return super.wait(this.header && this.blocks.length === 0 ? 60_000 : ms);
      },
    }),
  },
  "file-name": {
    dut: IN_FOLDER,
    program: keeping((header, data) => [{ ...header, name: `copy-of-${header.name}` }, data]),
  },
  "file-length": { program: keeping((header, data) => [{ ...header, fields: [] }, data]) },
  "trailing-1a": {
    program: keeping((header, data) => [
      header,
      data.subarray(0, data.findLastIndex((byte) => byte !== SUB) + 1),
    ]),
  },
  "name-only": {
    program: keeping((header, data) => [header, data.subarray(0, Number(header.fields[0] ?? 0))]),
  },
  "optional-fields": [
    { program: refusing(({ fields }) => fields.length === 1) },
    { program: refusing(({ fields }) => fields.length > 3) },
  ],
  "header-1k": { program: refusing((_, block) => block.data.length > 128) },
  "bad-header": {
    program: receiver({
      isIntact(block) {
        return super.isIntact(this.header ? block : { ...block, checkHolds: true });
      },
    }),
  },
  "duplicate-header": {
    program: receiver({
      onRepeat(block) {
        return this.blocks.length === 0 ? this.onStray(block) : super.onRepeat(block);
      },
    }),
  },
  "eot-repeat": { program: receiver({ onRepeatedEot: quit }) },
  "next-request": {
    program: receiver({
      async play(peer) {
        const header = await this.nextHeader();
        if (header.name) this.keep(peer, header, await this.receive());
      },
    }),
  },
  batch: [
    {
      dut: IN_FOLDER,
      program: receiver({
        keep(peer, header, data) {
          if (!this.hasKept) super.keep(peer, header, data);
          this.hasKept = true;
        },
      }),
    },
    {
      dut: IN_FOLDER,
      program: receiver({
        keep(peer, header, data) {
          this.firstName ??= header.name;
          super.keep(peer, { ...header, name: this.firstName }, data);
        },
      }),
    },
  ],
  "batch-end": { program: refusing(({ name }) => !name) },
  "batch-end-1k": { program: refusing(({ name }, block) => !name && block.data.length > 128) },
  "empty-batch": {
    program: refusing(({ name }, _, dut) => {
      dut.hasHadFile ||= name !== "";
      return !dut.hasHadFile;
    }),
  },
};
