import { encodeHeader } from "../../../suites/ymodem/codec.ts";
import { ymodem } from "../../../suites/ymodem/index.ts";
import { BatchSender } from "../../../suites/ymodem/sender.ts";
import { sendersFrom, faultySenders as xmodemFaults } from "../xmodem/faulty-senders.ts";
import { inherited } from "../xmodem/inherited.ts";

const sender = sendersFrom(BatchSender);
const shared = xmodemFaults(BatchSender);

const announcing = (change) => ({
  program: sender({
    announce(header) {
      return super.announce(header.name ? { ...header, ...change(header) } : header);
    },
  }),
});

const sendingOnce = (isSentOnce) => ({
  program: sender({
    async announce(header) {
      if (!isSentOnce(header)) return super.announce(header);
      await this.send(this.encode(0, encodeHeader(header)));
      await this.answer();
    },
  }),
});

export const faultySenders = {
  ...inherited(ymodem, "sender", shared),
  stream: { ...shared.stream, profile: "g" },
  "file-name": announcing(({ name }) => ({ name: `/home/user/${name}` })),
  "long-name": announcing(({ name }) => ({ name: name.slice(0, 64) })),
  "file-length": announcing(({ fields }) => ({
    fields: fields.with(0, String(Math.ceil(fields[0] / 128) * 128)),
  })),
  "optional-fields": [
    announcing(({ fields }) => ({ fields: fields.with(1, String(Number.parseInt(fields[1], 8))) })),
    announcing(({ fields }) => ({ fields: fields.with(2, "rw-") })),
  ],
  "header-format": {
    program: sender({
      announce(header) {
        return this.deliver(this.encode(0, encodeHeader(header).fill(0x1a, header.name.length + 40)));
      },
    }),
  },
  "header-resend": sendingOnce(() => true),
  "waits-again": {
    program: sender({
      async awaitNextRequest() {
        this.hasHadAck = false;
      },
    }),
  },
  batch: {
    program: sender({
      encode(number, data) {
        this.count = (this.count ?? 0) + (number ? 1 : 0);
        return super.encode(number && this.count, data);
      },
    }),
  },
  "batch-end": { program: sender({ async close() {} }) },
  "batch-end-resend": sendingOnce(({ name }) => !name),
};
