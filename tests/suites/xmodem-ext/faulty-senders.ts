import { chunks } from "../../../core/bytes.ts";
import { CAN, CHECKS } from "../../../suites/xmodem/codec.ts";
import { padded, Sender } from "../../../suites/xmodem/sender.ts";
import { CRCS } from "../../../suites/xmodem-ext/crcs.ts";
import { xmodemExt } from "../../../suites/xmodem-ext/index.ts";
import { BUFFER_SIZES, requestCodec } from "../../../suites/xmodem-ext/request.ts";
import { ExtendedSender } from "../../../suites/xmodem-ext/sender.ts";
import { quit } from "../variant.ts";
import { sendersFrom, faultySenders as xmodemFaults } from "../xmodem/faulty-senders.ts";
import { inherited } from "../xmodem/inherited.ts";

const sender = sendersFrom(ExtendedSender, requestCodec);
const shared = xmodemFaults(ExtendedSender, requestCodec);
const fi = (steps, more) => ({ profile: "fi", program: sender(steps), ...more });
const textOf = (request) => Buffer.from(request.bytes).toString("latin1");

/** One that changes its own state once it has read a request. */
const obeying = (change, profile) => ({
  profile,
  program: sender({
    obey(request) {
      super.obey(request);
      change(this, textOf(request));
    },
  }),
});

const describing = (change) =>
  fi({
    describe(...given) {
      const fields = super.describe(...given);
      return { ...fields, ...change(fields) };
    },
  });

const wrongSize = (size) => [
  `block-${size < 1024 ? size : `${size / 1024}k`}`,
  {
    set: { "buffer-size": size === 1024 ? "2048" : "1024" },
    program: sender({
      split(file) {
        return this.bufferSize === size ? chunks(file, size / 2) : super.split(file);
      },
    }),
  },
];

export const faultySenders = {
  ...inherited(xmodemExt, "sender", shared),
  ...Object.fromEntries(BUFFER_SIZES.map(wrongSize)),
  "clean-transfer": [
    shared["clean-transfer"],
    { program: sendersFrom(Sender)(), also: ["ack-timeout", "give-up"] },
  ],
  "crc-mode": obeying((dut, text) => text === "C" && Object.assign(dut, { check: CRCS.extended })),
  "plain-blocks": {
    program: sender({
      split(file) {
        return chunks(file, this.bufferSize ?? 128);
      },
    }),
  },
  "block-format": shared["block-format"][0],
  crc: [CRCS.swapped, CRCS["not-inverted"], CHECKS.crc].map((check) =>
    obeying((dut) => dut.bufferSize && Object.assign(dut, { check })),
  ),
  "exact-size": {
    program: sender({
      split(file) {
        return super.split(padded(file, this.bufferSize ?? 128));
      },
    }),
  },
  "first-block-128": {
    program: sender({
      encode(number, data) {
        if (number === 1 && data.length === 128 && this.bufferSize) this.check = CRCS.standard;
        return super.encode(number, data);
      },
    }),
  },
  "ignores-options": obeying((_, text) => text.includes("[") && quit()),
  "sync-timeout": {
    program: sender({
      awaitRequest() {
        return super.awaitRequest(600_000);
      },
    }),
  },
  "ack-timeout": [{ program: sender({}, { answerMs: 60_000 }) }, { program: sender({}, { answerMs: 3000 }) }],
  retries: { program: sender({}, { resends: 3 }) },
  "give-up": [
    { program: sender({}, { resends: 10 }) },
    {
      program: sender({
        giveUp() {
          return this.wire.send(CAN);
        },
      }),
    },
  ],
  abort: shared.cancel,
  cancel: {
    program: sender({
      isCancel(frame) {
        return super.isCancel(frame) && this.cans >= 5;
      },
    }),
  },

  info: obeying((dut) => Object.assign(dut, { options: undefined }), "fi"),
  "info-format": describing(({ FILE }) => ({ FILE: undefined, "FILE ": ` ${FILE}` })),
  "file-length": describing(({ LEN }) => ({ LEN: LEN.toString(16) })),
  "file-name": describing(({ FILE }) => ({ FILE: `a\\b/${FILE}` })),
  "file-date": describing(() => ({ DATE: "15.06.2015" })),
  version: describing(() => ({ VER: "1.21" })),
  "info-resend": fi({
    async deliver(frame) {
      if (frame.number !== 0 || this.hasHadAck) return super.deliver(frame);
      await this.send(frame);
      return this.answer();
    },
  }),
  skip: fi({
    async offer(...given) {
      await super.offer(...given);
      return true;
    },
  }),
  batch: describing(({ LEN }) => ({ FILESSIZE: LEN })),
  "empty-name": obeying((dut, text) => text.includes("FILE=;") && dut.options.set("FILE", " "), "fi"),
  "file-request": fi({ find() {} }),
  "missing-file": fi({ find: (_, files) => files[0] }),
  escapes: obeying(
    (dut, text) => text.includes("#") && dut.options.set("FILE", /FILE=([^;]*)/.exec(text)[1]),
    "fi",
  ),
  "field-case": obeying((dut, text) => text.includes("pos=") && dut.options.delete("POS"), "fi"),
  "other-fields": obeying((dut, text) => text.includes("POS=7;") && dut.options.set("POS", "7"), "fi"),
  resume: [fi({ position: () => 0 }), describing(() => ({ POS: undefined }))],
  "resume-past-end": fi({ position: (_, options) => Number(options.get("POS") ?? 0) }),
  "date-comparison": fi({
    isUpToDate: ({ bytes }, options) => options.get("LEN") === String(bytes.length),
  }),
  "length-comparison": fi({
    isUpToDate(file, options) {
      return options.has("DATE") && super.isUpToDate(file, options);
    },
  }),
  "wake-up": fi({
    opens(frame) {
      return frame.label === "wake-up" ? quit() : super.opens(frame);
    },
  }),
  "malformed-request": fi({
    opens: (frame) => ["C", "NAK"].includes(frame.kind),
    sendFile(file, progress) {
      return super.sendFile(this.isMalformed ? file.subarray(300) : file, progress);
    },
    obey(request) {
      super.obey(request);
      this.isMalformed = request.problem !== undefined;
    },
  }),
};
