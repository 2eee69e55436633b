import { chunks } from "../../../core/bytes.ts";
import { CHECKS, control, EOT, isRequest, replyCodec, SUB } from "../../../suites/xmodem/codec.ts";
import { Sender } from "../../../suites/xmodem/sender.ts";
import { quit, withSteps } from "../variant.ts";

/** Makes variants of a reference sender with some steps replaced; `super` reaches the originals. */
export const sendersFrom =
  (Reference, codec = replyCodec) =>
  (steps = {}, fields = {}) =>
  (peer) =>
    Object.assign(withSteps(new Reference(peer.wire(codec), peer.settings), steps), fields).play(peer);

/** By rule; a suite that builds on XMODEM passes its own reference sender, and the codec that it listens with. */
export function faultySenders(Reference = Sender, codec = replyCodec) {
  const sender = sendersFrom(Reference, codec);

  const splitting = (change) =>
    sender({
      split(file) {
        return change(super.split(file), file);
      },
    });

  const numbering = (change) =>
    sender({
      encode(number, data) {
        return super.encode(change(number), data);
      },
    });

  const checkingWith = (kind, check) =>
    sender({
      obey(request) {
        super.obey(request);
        if (request.kind === kind) this.check = check;
      },
    });

  return {
    "clean-transfer": { program: splitting((pieces) => pieces.slice(1)) },
    waits: {
      program: sender({
        async awaitRequest() {
          const request = await this.wire.poll(2000, isRequest);
          if (request) this.obey(request);
        },
      }),
    },
    patience: {
      program: sender({
        awaitRequest() {
          return super.awaitRequest(10_000);
        },
      }),
    },
    "crc-mode": [
      { program: checkingWith("C", CHECKS["crc-swapped"]) },
      { program: checkingWith("C", CHECKS.checksum) },
      { program: checkingWith("C", { ...CHECKS.crc, of: () => Uint8Array.of(0x55, 0x55) }) },
    ],
    "checksum-mode": { program: checkingWith("NAK", CHECKS.crc) },
    "start-noise": {
      program: sender({
        async awaitRequest() {
          const frame = await this.wire.expect("", 60_000);
          if (!isRequest(frame)) await this.wire.send(control("CAN", 2)).then(quit);
          this.obey(frame);
        },
      }),
    },
    "block-format": [
      { program: numbering((number) => Math.max(0, number - 1)) },
      { program: splitting((_, file) => chunks(file, 128)) },
    ],
    transparency: {
      program: splitting((pieces) => pieces.map((piece) => piece.map((byte) => byte || 0x20))),
    },
    wrap: { program: numbering((number) => ((number - 1) % 255) + 1) },
    padding: {
      program: splitting((pieces, file) =>
        pieces.map((piece) => piece.map((byte) => (byte === SUB && !file.includes(SUB) ? 0 : byte))),
      ),
    },
    "exact-multiple": {
      program: splitting((pieces, file) => (file.length % 128 ? pieces : pieces.slice(0, -1))),
    },
    "empty-file": { program: splitting((pieces) => (pieces.length > 0 ? pieces : quit())) },
    stream: {
      profile: "1k-g",
      program: sender({
        obey(request) {
          super.obey(request);
          this.streams = false;
        },
      }),
    },
    "nak-resend": {
      program: sender({
        async deliver(frame) {
          if (frame.kind !== "block") return super.deliver(frame);
          await this.send(frame);
          if ((await this.answer())?.kind === "CAN") quit();
          this.hasHadAck = true;
        },
      }),
    },
    "extra-c": { program: sender({ isRefusal: ({ kind }) => kind === "NAK" }) },
    "late-c": { program: sender({ isRefusal: isRequest }) },
    "lost-ack": {
      program: sender({
        async outcome() {
          return (await this.answer(5000)) ?? (this.wire.closed ? undefined : control("ACK"));
        },
      }),
    },
    "garbled-ack": { program: sender({ isAck: ({ kind }) => kind === "ACK" || kind === "junk" }) },
    retries: { program: sender({}, { resends: 5 }) },
    "give-up": { program: sender({}, { resends: Number.POSITIVE_INFINITY }) },
    eot: { program: sender({ async end() {} }) },
    "eot-resend": {
      program: sender({
        end() {
          return this.send(EOT);
        },
      }),
    },
    cancel: { program: sender({ isCancel: () => false }) },
    "lone-can": { program: sender({ isCancel: ({ kind }) => kind === "CAN" }) },
  };
}
