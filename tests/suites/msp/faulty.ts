import { concat } from "../../../core/bytes.ts";
import { flip } from "../../../core/faults.ts";
import { junk } from "../../../core/frame.ts";
import { fail } from "../../../core/verdict.ts";
import { encode, ID, mspCodec, packWords } from "../../../suites/msp/codec.ts";
import { Controller, controllerCodec } from "../../../suites/msp/controller.ts";
import { Host } from "../../../suites/msp/host.ts";
import { tamper } from "../../support/memory.ts";
import { withSteps } from "../variant.ts";

/** The reference controller with some steps replaced; `super` reaches the originals. */
export function controller(steps = {}, makeCodec = () => controllerCodec) {
  return ({ wire }) => withSteps(new Controller(), steps).serve(wire(makeCodec()));
}

export function host(steps) {
  return ({ wire, settings }) => withSteps(new Host(wire(mspCodec), settings), steps).poll();
}

const replying = (change) =>
  controller({
    answer(request) {
      return change(super.answer(request));
    },
  });

export const reading = (id, payload) =>
  controller({
    execute(request) {
      return request.id === id ? payload(super.execute(request)) : super.execute(request);
    },
  });

/** A codec that takes everything for junk once it has met a frame that is `fatal`. */
export const hangingOn = (codec, fatal) => () => {
  let hangs = false;
  return {
    ...codec,
    scan(bytes, ended) {
      const frame = codec.scan(bytes, ended);
      hangs ||= frame !== undefined && fatal(frame);
      return hangs ? junk(bytes) : frame;
    },
  };
};

const hanging = (fatal) => controller({}, hangingOn(controllerCodec, fatal));
const accepting = (extra) =>
  controller({
    accepts(frame) {
      return super.accepts(frame) || extra(frame);
    },
  });
const withLength = (change) => (reply) => ({
  ...reply,
  bytes: Uint8Array.from(reply.bytes).with(3, change(reply.bytes[3])),
});

export const faultyDevices = {
  request: { program: replying(({ version, id }) => encode(version, "error", id)) },
  "reply-format": [
    { program: replying((reply) => flip(reply, -1, reply.id)) },
    { program: replying(({ version, id, payload }) => encode(version, "request", id, payload)) },
    { program: replying(({ version, kind, payload }) => encode(version, kind, 0, payload)) },
    { program: replying(withLength((length) => length && length + 1)) },
    { program: replying(({ kind, id, payload }) => encode(1, kind, id, payload)), profile: "v2" },
  ],
  attitude: [
    { program: reading(ID.ATTITUDE, (payload) => Buffer.from(payload).swap16()) },
    { program: reading(ID.ATTITUDE, (payload) => payload.subarray(0, 4)) },
    { program: reading(ID.ATTITUDE, () => packWords([0, 0, 361])) },
  ],
  "unknown-id": [{ program: reading(199, () => concat()) }, { program: hanging(({ id }) => id === 199) }],
  "bad-checksum": { program: accepting(({ kind, id }) => kind === "request" && id !== ID.SET_RAW_RC) },
  "wrong-direction": { program: accepting(({ problem }) => !problem) },
  garbage: { program: hanging(({ kind, bytes }) => kind === "junk" && bytes.length === 100) },
  truncated: { program: hanging(({ problem, payload }) => problem && payload?.length === 32) },
  oversized: [
    { program: hanging(({ problem }) => problem === "too long") },
    { program: controller({}, () => ({ scan: mspCodec.scan })), profile: "v2" },
  ],
  fragmented: { dut: { wrap: tamper({ input: (bytes) => bytes.length > 1 && bytes }) } },
  "back-to-back": {
    program: controller({
      respond(wire, request) {
        wire.drain();
        return super.respond(wire, request);
      },
    }),
  },
  "header-in-payload": {
    dut: {
      wrap: tamper({ input: (bytes) => (bytes[3] === 10 ? bytes.subarray(bytes.indexOf(0x24, 1)) : bytes) }),
    },
  },
  "set-rc": [
    { program: reading(ID.RC, (payload) => Buffer.from(payload).swap16()) },
    {
      program: reading(ID.RC, (payload) => concat(payload.subarray(0, 8), packWords([1000, 1000]))),
      set: { simulator: "true" },
    },
  ],
  "set-rc-corrupt": { program: accepting(({ id }) => id === ID.SET_RAW_RC) },
};

const quittingOn = (fatal) =>
  host({
    async answer(id) {
      const answer = await super.answer(id);
      return fatal(answer) ? fail({ expected: "", observed: "" }) : answer;
    },
  });

export const faultyHosts = {
  "request-format": {
    program: host({
      request(id) {
        return flip(super.request(id), -1, id);
      },
    }),
  },
  "bad-reply": { program: quittingOn((answer) => answer?.problem) },
  "lost-reply": { program: quittingOn((answer) => !answer) },
  "error-reply": { program: quittingOn((answer) => answer?.kind === "error") },
  "split-reply": {
    program: host({
      async answer() {
        const answer = await this.wire.poll(1000);
        const isSlow = answer && answer.at - this.asked > 5;
        return isSlow ? fail({ expected: "", observed: "" }) : answer;
      },
      request(id) {
        this.asked = this.wire.clock.now();
        return super.request(id);
      },
    }),
  },
};
