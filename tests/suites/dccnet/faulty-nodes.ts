import { ascii, concat, equal, latin1, toHex, view } from "../../../core/bytes.ts";
import { sleep } from "../../../core/clock.ts";
import { ack, encode, frameImage, NO_DATA } from "../../../suites/dccnet/codec.ts";
import { ACK, END, onWire, RST, standardFormat } from "../../../suites/dccnet/format.ts";
import { tamper } from "../../support/memory.ts";
import { quit } from "../variant.ts";
import { dyingOn, node, sendingAs, speaking } from "./nodes.ts";

const text = ({ bytes }) => latin1(bytes);
const resent = (self, change) => encode(self.format, { ...self.pending.packet, ...change });

/** Adds the carries in once, and drops the one that this may bring. */
function foldedOnce(format, frame) {
  const image = view(frameImage(format, frame)).fill(0, 8, 10);
  const sum = image.reduce((total, byte, at) => total + (at % 2 ? byte : 256 * byte), 0);
  image.writeUInt16BE(~((sum & 0xffff) + (sum >> 16)) & 0xffff, 8);
  return onWire(format, image);
}

const givingUpAfter = (resends, last) =>
  node({
    async resend(packet, done) {
      if (done < resends) return this.offer(packet, done + 1);
      await last?.(this);
      quit();
    },
  });

const in2018 = (...duts) => duts.map((dut) => ({ profile: "2018", ...dut }));
const in2019 = (...duts) => duts.map((dut) => ({ profile: "2019", ...dut }));

/** Unless a case names its profile, it runs under 2024, whose largest frame is small. */
export const faultyNodes = {
  receive: [
    {
      program: node({
        store() {
          this.peer.store(ascii(toHex(concat(...this.received))));
        },
      }),
    },
    { program: node({ acknowledge: async () => {} }) },
  ],
  send: [
    { program: node({ sendNext: async () => {} }), also: ["empty-input"] },
    {
      program: node({
        frame(data, isEnd) {
          return super.frame(this.confirmed === 2 ? this.outbox[1].subarray(0, data.length) : data, isEnd);
        },
      }),
    },
  ],
  transparency: [
    {
      program: node({
        accept(packet) {
          super.accept({ ...packet, data: packet.data.map((byte) => byte & 0x7f) });
        },
      }),
    },
    ...in2019({ program: dyingOn(({ checksum }) => [checksum >> 8, checksum & 0xff].includes(0xcd)) }),
  ],
  "largest-frame": [
    { program: dyingOn(({ data }) => data?.length > 4000) },
    {
      program: node({
        run() {
          const file = this.peer.files[0].bytes;
          if (file.length > 4096) this.outbox.splice(0, Number.POSITIVE_INFINITY, file);
          return super.run();
        },
      }),
    },
  ],
  "empty-input": {
    program: node({
      sendNext() {
        return this.outbox[0].length > 0 ? super.sendNext() : undefined;
      },
    }),
  },
  "frame-format": [
    { program: speaking({ encoding: "hex" }) },
    { program: speaking(standardFormat("2017")) },
    {
      program: sendingAs("data", (frame, { format }) => encode(format, { ...frame, flags: frame.flags | 1 })),
    },
    { program: sendingAs("data", ({ bytes }) => concat(bytes, [0x0a])) },
    {
      program: node(
        {
          isNew({ id }) {
            return id !== (this.last?.id ?? 0);
          },
        },
        { fields: { nextId: 1 } },
      ),
    },
    ...in2018({ program: speaking({ lengthCounts: "hex characters" }) }),
    ...in2019({ program: speaking({ encoding: "upper-case hex" }) }),
  ],
  "ack-format": [
    {
      program: node({
        acknowledge() {
          return this.transmit(ack(this.format, 0));
        },
        confirms: () => true,
      }),
    },
    {
      program: node({
        acknowledge({ id, isEnd }) {
          return this.transmit(encode(this.format, { id, flags: ACK | (isEnd ? END : 0), data: NO_DATA }));
        },
      }),
    },
    {
      program: node({
        acknowledge({ id }) {
          return this.transmit(ack(this.format, id ^ 1));
        },
        confirms: (answer, packet) => answer.id !== packet.id,
      }),
    },
  ],
  checksum: [
    { program: speaking({ checksumOrder: "low byte first" }) },
    { program: speaking({ checksumCovers: "all but the opening" }) },
    {
      program: node({
        isIntact(packet) {
          return equal(packet.bytes, foldedOnce(this.format, packet));
        },
      }),
    },
    ...in2019({ program: speaking({ checksumCovers: "the hex text" }) }),
  ],
  "odd-length": [
    { program: speaking({ checksumOddByte: "a low byte" }) },
    ...in2018({ program: speaking({ checksumOddByte: "nothing" }) }),
  ],
  "bad-checksum": { program: node({ isIntact: () => true }) },
  "short-length": [
    { program: dyingOn(({ problem, data }) => problem && data?.length === 17) },
    ...in2019({ program: dyingOn((frame) => frame.kind === "junk" && /^017f/.test(text(frame))) }),
  ],
  "long-length": [
    {
      program: dyingOn(
        ({ problem, bytes }) =>
          problem && bytes.length > 12 && view(bytes).readUInt16BE(10) > 4096 && bytes[10] < 0x20,
      ),
    },
    ...in2019({ program: dyingOn((frame) => frame.problem && /0acc017f/.test(text(frame))) }),
  ],
  garbage: { program: dyingOn(({ kind }) => kind === "junk") },
  "stray-sync": [
    { program: dyingOn(({ bytes }) => toHex(bytes) === "dcc023c2") },
    ...in2019({ program: dyingOn((frame) => frame.problem === "a stray SOF" && text(frame) === "c") }),
  ],
  "odd-nibbles": in2019({ program: dyingOn((frame) => /^\d{3}$/.test(text(frame))) }),
  "non-hex": in2019({ program: dyingOn((frame) => /[^\da-f]/i.test(text(frame))) }),
  "upper-case": in2019({
    program: node({
      isIntact(packet) {
        return super.isIntact(packet) && !/[A-F]/.test(text(packet));
      },
    }),
  }),
  "full-duplex": [
    {
      program: node({
        onData(packet) {
          return this.pending ? undefined : super.onData(packet);
        },
      }),
    },
    {
      program: node({
        accept(packet) {
          const isSending = this.pending && this.outbox.length > 1;
          super.accept(isSending ? { ...packet, data: NO_DATA } : packet);
        },
      }),
    },
  ],
  duplicate: [{ program: node({ isRepeat: () => false }) }, { program: node({ isNew: ({ id }) => id < 2 }) }],
  "same-id": {
    program: node({
      isNew(packet) {
        return !this.isRepeat(packet);
      },
    }),
  },
  "same-id-ack": { program: node({ isRepeat: () => true }) },
  "bad-flags": { program: node({ isWellFormed: () => true }) },
  fragmented: {
    program: node({}, { codec: ({ scan }) => ({ scan: (bytes) => scan(bytes, true) }) }),
  },
  coalesced: {
    dut: {
      wrap: tamper({
        input: (bytes) => (bytes[14] === ACK && bytes[0] === 0xdc ? bytes.subarray(0, 15) : bytes),
      }),
    },
  },
  "stop-and-wait": {
    program: node({
      async resend(packet, resends) {
        if (packet.isEnd) return super.resend(packet, resends);
        this.onConfirmed(packet);
      },
    }),
  },
  retransmit: [
    {
      program: node({
        async resend() {
          this.pending.dueAt = Number.POSITIVE_INFINITY;
        },
      }),
    },
    {
      program: node({
        hear(frame) {
          if (this.pending) this.pending.dueAt = frame.at + this.period;
          return super.hear(frame);
        },
      }),
    },
    {
      program: node({
        resend(packet, resends) {
          const isLong = packet.data.length > 100;
          return super.resend(isLong ? resent(this, { data: packet.data.toReversed() }) : packet, resends);
        },
      }),
    },
  ],
  "retransmit-period": [
    { program: node({}, { fields: { period: 300 }, settings: { resends: 100 } }) },
    {
      program: node({
        async offer(packet, resends) {
          await super.offer(packet, resends);
          this.pending.dueAt += 2000;
        },
      }),
    },
  ],
  "wrong-ack": { program: node({ confirms: () => true }) },
  "corrupt-ack": { program: node({ isIntact: ({ kind, problem }) => kind === "ack" || !problem }) },
  "retry-limit": [{ program: speaking({ resends: 15 }) }, ...in2019({ program: givingUpAfter(16) })],
  "retry-rst": [
    { program: givingUpAfter(16), correct: node() },
    { program: givingUpAfter(16, (self) => self.transmit(resent(self, { flags: RST, data: NO_DATA }))) },
  ],
  "stays-up": [
    {
      program: node({
        isOver() {
          return this.hasSentAll;
        },
      }),
    },
    ...in2019({
      program: node({
        isOver() {
          this.doneAt = this.hasSentAll ? (this.doneAt ?? this.wire.clock.now()) : undefined;
          return this.wire.clock.now() > this.doneAt + 1000;
        },
      }),
    }),
  ],
  end: [
    { program: node({ isOver: () => false }) },
    {
      program: node({
        onData(packet) {
          return packet.data.length > 0 ? super.onData(packet) : undefined;
        },
        store() {
          if (this.last?.isEnd) super.store();
        },
      }),
    },
    {
      program: node({
        isOver() {
          return this.last?.isEnd;
        },
      }),
    },
  ],
  rst: { program: node({ onReset() {} }) },
  "exit-on-close": in2019({
    program: node({
      async run() {
        await super.run().catch(() => {});
        await sleep(this.wire.clock, 60_000);
      },
    }),
  }),
};
