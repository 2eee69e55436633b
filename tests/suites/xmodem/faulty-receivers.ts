import { concat } from "../../../core/bytes.ts";
import { sleep } from "../../../core/clock.ts";
import { ACK, blockCodec, CHECKS, complementHolds, control, NAK, SUB } from "../../../suites/xmodem/codec.ts";
import { blockSizes, Receiver, receiverCodec } from "../../../suites/xmodem/receiver.ts";
import { quit, withSteps } from "../variant.ts";

/** Makes variants of a reference receiver with some steps replaced; `super` reaches the originals. */
export const receiversFrom =
  (Reference) =>
  (steps = {}, changes = {}) =>
  async (peer) => {
    const settings = { ...peer.settings, ...changes };
    const dut = withSteps(new Reference(peer.wire(receiverCodec(settings)), settings), steps);
    await dut.play(peer).catch((error) => {
      if (dut.blocks.length > 0) peer.store(dut.data);
      throw error;
    });
  };

export const withData = (block, data) => ({ ...block, data });

/** By rule; a suite that builds on XMODEM passes its own reference receiver. */
export function faultyReceivers(Reference = Receiver) {
  const receiver = receiversFrom(Reference);

  const staysUp = (keepsOld) => async (peer) => {
    const wire = peer.wire(receiverCodec(peer.settings));
    let old = new Uint8Array(0);
    const store = (file) => {
      old = keepsOld ? concat(file, old.subarray(file.length)) : file;
      peer.store(old);
    };
    for (;;) {
      await new Reference(wire, peer.settings).play({ ...peer, store });
      await sleep(peer.clock, 500);
    }
  };

  const checksAs = (check) =>
    receiver({
      async ask(request) {
        await super.ask(request);
        if (request === "C") this.wire.use(receiverCodec(this.settings, [check]));
      },
    });

  const withCharacterTimeout = (idleMs) => ({
    async ask(request) {
      await Reference.prototype.ask.call(this, request);
      const checks = [request === "C" ? CHECKS.crc : CHECKS.checksum];
      this.wire.use({ ...blockCodec({ sizes: blockSizes(this.settings), checks }), idleMs });
    },
  });

  return {
    "clean-transfer": [
      { program: receiver({ store() {}, isNext: () => true }) },
      { program: checksAs(CHECKS["crc-swapped"]) },
      { program: checksAs(CHECKS.checksum) },
      { program: ({ wire }) => wire(receiverCodec({})).pause(1e6) },
    ],
    start: { profile: "pic", program: receiver({}, { requests: ["C"] }) },
    "start-repeat": {
      program: receiver({
        async ask(request) {
          if (!this.unanswered) await super.ask(request);
        },
      }),
    },
    "start-period": { program: receiver({}, { crcPeriod: 14_000 }) },
    "checksum-fallback": { program: receiver({}, { requests: ["C"] }) },
    transparency: {
      program: receiver({
        store(block) {
          super.store(
            withData(
              block,
              block.data.map((byte) => byte & 0x7f),
            ),
          );
        },
      }),
    },
    "inner-padding": {
      program: receiver({
        store(block) {
          super.store(
            withData(block, block.data.subarray(0, block.data.findLastIndex((byte) => byte !== SUB) + 1)),
          );
        },
      }),
    },
    wrap: {
      program: receiver({
        isNext(block) {
          return super.isNext(block) && this.blocks.length < 255;
        },
      }),
    },
    "long-blocks": {
      program: receiver({
        store(block) {
          super.store(withData(block, block.data.subarray(0, 128)));
        },
      }),
    },
    "mixed-sizes": {
      program: receiver({
        store(block) {
          const size = (this.blocks[0] ?? block).data.length;
          super.store(withData(block, concat(block.data, new Uint8Array(size)).subarray(0, size)));
        },
      }),
    },
    "second-transfer": { program: staysUp(true), correct: staysUp(false) },
    "bad-check": {
      program: receiver({
        isIntact(block) {
          return super.isIntact({ ...block, checkHolds: true });
        },
      }),
    },
    "nak-byte": {
      program: receiver({
        async refuse(frame) {
          await this.countError(frame);
          await this.wire.send(control("C"));
        },
      }),
    },
    "bad-complement": {
      program: receiver({
        isIntact(block) {
          return super.isIntact({ ...block, complement: 0xff - block.number });
        },
      }),
    },
    duplicate: [
      {
        program: receiver({
          onRepeat(block) {
            return this.accept(block);
          },
        }),
      },
      {
        program: receiver({
          onRepeat(block) {
            return this.refuse(block);
          },
        }),
      },
    ],
    "duplicate-at-wrap": {
      program: receiver({
        isRepeat(block) {
          return super.isRepeat(block) && block.number !== 0xff;
        },
      }),
    },
    "out-of-sequence": { program: receiver({ isNext: () => true }) },
    "out-of-sequence-cancel": [
      { program: receiver({}, { outOfSequence: "NAK" }) },
      { profile: "pic", program: receiver({}, { outOfSequenceCans: 1, cancelRun: 1 }) },
    ],
    truncated: {
      program: receiver({
        onDamage(frame) {
          return frame.problem === "a block that stops short" ? quit() : super.onDamage(frame);
        },
      }),
    },
    "extra-byte": {
      program: receiver({
        async onDamage(frame) {
          const surplus = await this.wire.untilQuiet(1000);
          if (frame.kind === "block" && surplus.length === 1) quit();
          await this.refuse(frame);
        },
      }),
    },
    "line-error": { program: receiver({ isIntact: (block) => block.checkHolds && complementHolds(block) }) },
    garbage: {
      program: receiver({
        onDamage(frame) {
          return frame.kind === "junk" && !frame.problem ? quit() : super.onDamage(frame);
        },
      }),
    },
    purge: {
      program: receiver({
        async onDamage(frame) {
          await this.refuse(frame);
          this.wire.drain();
        },
      }),
    },
    fragmented: { program: receiver(withCharacterTimeout(100)) },
    "slow-sender": {
      also: ["idle-nak"],
      program: receiver(
        {
          onSilence() {
            return this.hasBegun ? quit() : super.onSilence();
          },
        },
        { idleTimeout: 2500 },
      ),
    },
    "idle-nak": {
      program: receiver({
        onSilence() {
          return this.hasBegun && !this.wire.closed ? this.wire.send(ACK) : super.onSilence();
        },
      }),
    },
    retries: {
      program: receiver({
        async accept(block) {
          const { errors } = this;
          await super.accept(block);
          this.errors = errors;
        },
      }),
    },
    "give-up": [
      { program: receiver({ async countError() {} }) },
      {
        program: receiver({
          isIntact(block) {
            return super.isIntact(block) || this.errors >= this.mostErrors;
          },
        }),
      },
    ],
    eot: { program: receiver({ async acceptEot() {} }) },
    "eot-repeat": { profile: "avr350", program: receiver({}, { lingers: false }) },
    etb: { profile: "amulet", program: receiver({}, { lingers: false }) },
    "false-eot": { program: receiver({ isEnd: async () => true }) },
    "empty-file": {
      program: receiver({
        async isEnd() {
          return this.blocks.length > 0 && super.isEnd();
        },
      }),
    },
    cancel: { program: receiver({ async onCan() {} }) },
    "lone-can": { program: receiver({ onCan: quit }) },
    "can-restart": { profile: "amulet", program: receiver({}, { canRestarts: false }) },
    stream: {
      profile: "1k-g",
      also: ["stream-error"],
      program: receiver({
        async ask(request) {
          await super.ask(request);
          this.streams = false;
        },
      }),
    },
    "stream-error": {
      profile: "1k-g",
      program: receiver({
        onDamage() {
          return this.wire.send(NAK);
        },
      }),
    },
  };
}
