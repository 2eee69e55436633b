import { chunks, concat } from "../../../core/bytes.ts";
import { encodeFrame, is, other, parity, stuff } from "../../../suites/feup/codec.ts";
import { quit } from "../variant.ts";
import { ignoringBcc1, losing, opensWithTwoFlags, seeing, sender } from "./duts.ts";

/** A sender whose packets go through `change`. */
export const packing = (change) =>
  sender({
    packetsOf(file) {
      const packets = super.packetsOf(file).map((packet) => Uint8Array.from(packet));
      return packets.flatMap((packet, index) => change(packet, index) ?? []);
    },
  });

const changingData = (change) =>
  packing((packet, index) => [packet[0] === 1 ? change(packet, index) : packet]);

const checkingWith = (bcc2) =>
  sender({
    information(packet) {
      const { control } = super.information(packet);
      return encodeFrame(this.framing, 0x03, control, packet, bcc2(packet, this.framing));
    },
  });

const writing = (tail) =>
  sender({
    information(packet) {
      const frame = super.information(packet);
      return { ...frame, bytes: concat(frame.bytes.subarray(0, 4), tail(packet, this.framing), [0x7e]) };
    },
  });

/** A sender that has no retries in one step. */
const impatientIn = (kind) =>
  sender({
    async command(frame, expected, wanted) {
      this.retries = frame.kind === kind ? 0 : 9;
      this.timeoutMs = frame.kind === kind ? 5000 : 2000;
      return super.command(frame, expected, wanted);
    },
  });

export const computingAfterStuffing = checkingWith((packet, framing) => parity(stuff(packet, framing)));
export const notStuffingBcc2 = writing((packet, framing) => concat(stuff(packet, framing), [parity(packet)]));
export const notStuffingData = writing((packet, framing) =>
  concat(packet, stuff(Uint8Array.of(parity(packet)), framing)),
);
export const swappingLength = changingData((packet) =>
  concat(packet.subarray(0, 2), [packet[3], packet[2]], packet.subarray(4)),
);

export const spanningFrames = packing((packet) => chunks(packet, 110));

export const faultySenders = {
  "clean-transfer": [
    { program: changingData((packet) => packet.with(-1, 0x21)) },
    { program: checkingWith((packet) => parity(packet.subarray(1))) },
  ],
  edition: ["2015", "2023", "2024", "2025"].map((dutProfile) => ({ dutProfile })),
  set: [
    { program: sender({ open: async () => {} }) },
    {
      program: sender({
        open() {
          return this.wire.send(this.encode(0x03, "set"));
        },
      }),
    },
  ],
  "command-address": {
    program: sender({
      encode(address, code, data) {
        return super.encode(code === "ua" ? address : 0x07, code, data);
      },
    }),
  },
  "reply-address": [
    { program: losing(sender(), ({ kind, address }) => kind !== "DISC" && address !== 0x01) },
    { program: losing(sender(), ({ kind, address }) => is("RR", "REJ")({ kind }) && address !== 0x01) },
    { program: losing(sender(), ({ address }) => address !== 0x03) },
    { program: seeing(sender(), ({ kind, address }) => (kind === "DISC" && address !== 0x03 ? quit() : {})) },
  ],
  numbering: [
    { program: sender({}, { number: 1 }) },
    {
      program: sender({
        async deliver(packet) {
          this.number = 0;
          await super.deliver(packet);
        },
      }),
    },
  ],
  disc: { program: sender({ close: async () => {} }) },
  "final-ua": [
    {
      program: sender({
        encode(_address, code, data) {
          return super.encode(0x03, code, data);
        },
      }),
    },
    {
      program: sender({
        async close() {
          await this.command(this.encode(0x03, "disc"), "DISC", is("DISC"));
        },
      }),
    },
  ],
  stuffing: [{ program: computingAfterStuffing }, { program: notStuffingData }],
  "stuffed-bcc2": { program: notStuffingBcc2 },
  "start-packet": [
    { program: packing((packet) => [packet[0] === 1 ? packet : packet.with(6, packet[6] ^ 1)]) },
    { program: packing((packet) => [packet[0] === 1 ? packet : concat(packet, [0])]) },
  ],
  "end-packet": [
    { program: packing((packet) => [packet[0] === 3 ? packet.subarray(0, 1) : packet]) },
    { program: packing((packet) => (packet[0] === 3 ? [] : [packet])) },
  ],
  "data-packet": [
    { program: swappingLength },
    { program: spanningFrames },
    { program: changingData((packet) => packet.with(3, packet[3] + 4)) },
    { program: changingData((packet) => packet.with(1, 0)) },
    { program: changingData((packet) => concat(packet, new Uint8Array(132 - packet.length))) },
  ],
  "packet-wrap": { program: changingData((packet, index) => packet.with(1, (index - 1) % 128)) },
  rej: [
    { program: losing(sender(), is("REJ")) },
    {
      program: sender({
        async answer(wanted) {
          const reply = await super.answer(wanted);
          return reply?.kind === "REJ" ? { ...reply, kind: "RR" } : reply;
        },
      }),
    },
  ],
  "corrupt-ua": { program: ignoringBcc1(sender(), "UA") },
  "corrupt-rr": { program: ignoringBcc1(sender(), "RR") },
  "stale-rr": [
    {
      program: sender({
        async answer(wanted) {
          const reply = await super.answer((each) => each.kind === "RR" || wanted(each));
          // Any RR stops its timer.
          return reply && !wanted(reply) ? this.wire.expect("a reply", 60_000, wanted) : reply;
        },
      }),
    },
    { program: sender({ isAnswerTo: (_frame, reply) => is("RR", "REJ")(reply) }) },
    {
      program: sender({
        isAnswerTo: (frame, reply) => is("RR", "REJ")(reply) && reply.number === frame.number,
      }),
    },
  ],
  "extra-flags": { program: losing(sender(), opensWithTwoFlags) },
  garbage: { program: losing(sender(), (_frame, before) => before?.kind === "junk") },
  "set-retransmit": { program: impatientIn("SET") },
  "lost-rr": [
    { program: impatientIn("I") },
    {
      program: sender(
        {
          async deliver(packet) {
            for (let sent = 0; sent < 10; sent++) {
              const frame = this.information(packet);
              await this.wire.send(frame);
              const reply = await this.answer((each) => this.isAnswerTo(frame, each));
              if (reply?.kind !== "REJ") this.number = other(this.number);
              if (reply?.kind === "RR") return;
            }
            quit();
          },
        },
        { timeoutMs: 4000 },
      ),
    },
    {
      program: sender({}, { timeoutMs: 500 }),
      set: { timeout: "3s" },
      also: ["set-retransmit", "disc-retransmit"],
    },
  ],
  "disc-retransmit": { program: impatientIn("DISC") },
  unplugged: { program: sender({}, { retries: 1 }) },
  "retry-limit": [
    { program: sender({}, { retries: Number.POSITIVE_INFINITY }) },
    { program: sender({}, { retries: 5 }), set: { retries: "3" } },
    { program: sender({}, { retries: 11 }), set: { "most-retries": "10" } },
  ],
  "retry-reset": {
    program: sender(
      {
        async answer(wanted) {
          const reply = await super.answer(wanted);
          if (!reply && ++this.timeouts > 3) quit();
          return reply;
        },
      },
      { timeouts: 0 },
    ),
  },
  "rej-limit": { program: sender({}, { mostRejections: Number.POSITIVE_INFINITY }) },
};
