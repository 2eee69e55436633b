import { is, other, parity, stuff } from "../../../suites/feup/codec.ts";
import { NAME, parameterOf, readControl } from "../../../suites/feup/packets.ts";
import { quit } from "../variant.ts";
import { decoding, ignoringBcc1, losing, opensWithTwoFlags, receiver, seeing } from "./duts.ts";

const DELIMITERS = { flag: 0x7e, escape: 0x7d };

/** A receiver that stops at a packet which `isRefused` picks. */
export const refusing = (isRefused) =>
  receiver({
    take(packet, keeper) {
      if (isRefused(packet, this)) quit();
      super.take(packet, keeper);
    },
  });

const closing = (close) => receiver({ close });

export const checkingAfterStuffing = seeing(receiver(), ({ data, bcc2 }) =>
  data ? { problem: parity(stuff(data, DELIMITERS)) === bcc2 ? undefined : "BCC2" } : {},
);

/** It takes the last byte before the closing flag for BCC2, as it stands. */
export const notDestuffingBcc2 = seeing(receiver(), ({ data, bytes }) =>
  data ? { problem: parity(data) === bytes.at(-2) ? undefined : "BCC2" } : {},
);

export const inTextMode = seeing(receiver(), ({ data }) => (data?.includes(0x0d) ? { problem: "BCC2" } : {}));

const readingOneByteMore = decoding(receiver(), (codec) => ({
  scan(bytes, ended) {
    const frame = codec.scan(bytes, ended);
    if (frame?.kind !== "I") return frame;
    return bytes.length > frame.bytes.length
      ? { ...frame, bytes: bytes.subarray(0, frame.bytes.length + 1) }
      : undefined;
  },
}));

export const faultyReceivers = {
  "clean-transfer": [
    {
      program: receiver({
        store(keeper) {
          keeper.store(Buffer.concat([...this.pieces, Buffer.of(0)]));
          this.hasEnded = true;
        },
      }),
    },
    { program: receiver({}, { expected: 1 }) },
    { program: readingOneByteMore },
    {
      program: seeing(receiver(), ({ data, bcc2 }) =>
        data ? { problem: parity(data.subarray(1)) === bcc2 ? undefined : "BCC2" } : {},
      ),
    },
  ],
  edition: ["2015", "2023", "2024", "2025"].map((dutProfile) => ({ dutProfile })),
  "set-ua": [
    { program: receiver({ onSet: async () => {} }) },
    {
      program: receiver({
        onSet() {
          return this.reply("rr0");
        },
      }),
    },
  ],
  "set-corrupt": { program: ignoringBcc1(receiver(), "SET") },
  "set-repeat": {
    program: receiver({
      async onSet() {
        if (!this.isOpen) await super.onSet();
        this.isOpen = true;
      },
    }),
  },
  "command-address": { program: losing(receiver(), ({ address }) => address !== 0x01) },
  "reply-address": ["ua", "rr", "rej"].map((kind) => ({
    program: receiver({
      reply(code) {
        return this.wire.send(this.encode(code.startsWith(kind) ? 0x01 : 0x03, code));
      },
    }),
  })),
  "rr-number": {
    program: receiver({
      reply(code) {
        return super.reply(code.startsWith("rr") ? `rr${other(this.expected)}` : code);
      },
    }),
  },
  stuffing: [{ program: checkingAfterStuffing }, { program: inTextMode }],
  "stuffed-bcc2": { program: notDestuffingBcc2 },
  "packet-wrap": {
    program: refusing((packet, { pieces }) => packet[0] === 1 && packet[1] !== pieces.length),
  },
  "unknown-tlv": {
    program: refusing(
      (packet) => packet[0] === 2 && readControl(packet).parameters.some(({ type }) => type > 1),
    ),
  },
  "optional-name": { program: refusing((packet) => packet[0] === 2 && !parameterOf(packet, NAME)) },
  "bad-header": { program: ignoringBcc1(receiver(), "I") },
  "bad-data": [
    { program: seeing(receiver(), ({ data }) => (data ? { problem: undefined } : {})) },
    {
      program: receiver({
        async onDamaged(frame) {
          await super.onDamaged(frame);
          this.expected = other(this.expected);
        },
      }),
    },
  ],
  rej: [
    { program: receiver({ onDamaged: async () => {} }) },
    {
      program: receiver({
        onDamaged() {
          return this.reply("rej0");
        },
      }),
    },
  ],
  duplicate: {
    program: receiver({
      async onDuplicate(frame, keeper) {
        await super.onDuplicate(frame, keeper);
        if (!frame.problem) this.take(frame.data, keeper);
      },
    }),
  },
  "duplicate-bad-data": {
    program: receiver({
      onDuplicate(frame, keeper) {
        return frame.problem ? this.onDamaged(frame) : super.onDuplicate(frame, keeper);
      },
    }),
  },
  "extra-flags": { program: losing(receiver(), opensWithTwoFlags) },
  garbage: {
    program: receiver({
      async nextCommand() {
        const frame = await this.wire.expect("a frame", 60_000);
        if (frame.kind === "junk" && frame.bytes[0] >= 0x20 && frame.bytes[0] !== 0x7e) quit();
        return is("SET", "I", "DISC")(frame) ? frame : this.nextCommand();
      },
    }),
  },
  truncated: {
    program: receiver({
      onDamaged(frame) {
        return frame.data.length < 4 + frame.data[3] ? quit() : super.onDamaged(frame);
      },
    }),
  },
  fragmented: {
    program: decoding(receiver(), (codec) => ({
      scan: (bytes, ended) =>
        bytes.length === 6 && !bytes.includes(0x7e, 1)
          ? { kind: "junk", label: "", bytes }
          : codec.scan(bytes, ended),
    })),
  },
  "end-repeat": {
    program: receiver({
      async onDuplicate(frame, keeper) {
        if (!this.hasEnded) await super.onDuplicate(frame, keeper);
      },
    }),
  },
  disc: { program: closing(async () => {}) },
  "disc-address": {
    program: receiver({
      encode(_address, code) {
        return super.encode(0x03, code);
      },
    }),
  },
  "disc-retransmit": { program: receiver({}, { retries: 0 }) },
  "disc-repeat": {
    program: closing(async function () {
      await this.command(this.encode(0x01, "disc"), "UA", is("UA"));
    }),
  },
  "disc-corrupt": { program: ignoringBcc1(receiver(), "DISC") },
};
