import { concat } from "../../../core/bytes.ts";
import { encode, extended, HOST, TYPE } from "../../../suites/crsf/codec.ts";
import { DATA, STATUS } from "../../../suites/crsf/parameters.ts";
import { Device } from "../../../suites/crsf/reference/device.ts";
import { deafAfter, isCut, isNoise, isOverlong, variantOf } from "./variant.ts";

export const device = variantOf(Device);

/** Changes its answers of the given types. */
export const answering = (types, change) =>
  device({
    answer(frame, asker) {
      const answer = super.answer(frame, asker);
      return types.includes(answer?.type) ? change(answer, frame) : answer;
    },
  });

export const withPayload = ({ type, destination, origin }, payload) =>
  extended(type, destination, origin, payload);
const rerouted = (route) =>
  answering([TYPE.deviceInfo, TYPE.entry, TYPE.write, TYPE.command], (frame) =>
    extended(frame.type, ...route(frame), frame.payload),
  );

const withEntry = (changed, change) =>
  device({
    entry(number) {
      return number === changed ? change(Uint8Array.from(super.entry(number))) : super.entry(number);
    },
  });

const blink = { "command-parameter": "blink" };

export const faultyDevices = {
  ping: [
    { program: device({ isForMe: ({ destination }) => destination === 0xee }) },
    { program: answering([TYPE.deviceInfo], (info, { destination }) => (destination ? undefined : info)) },
    { program: answering([TYPE.deviceInfo], () => undefined) },
  ],
  "device-info": [
    { program: answering([TYPE.deviceInfo], (info) => withPayload(info, info.payload.subarray(0, -1))) },
    { program: answering([TYPE.deviceInfo], (info) => withPayload(info, concat(info.payload, [0]))) },
  ],
  "reply-address": [
    { program: rerouted(({ origin }) => [HOST, origin]) },
    { program: rerouted(({ destination, origin }) => [origin, destination]) },
    { program: rerouted(({ destination }) => [destination, 0xc8]) },
  ],
  "other-address": [
    { program: device({ isForMe: () => true }) },
    {
      program: device({
        isForMe: ({ type, destination }) => type === TYPE.read || [0, 0xee].includes(destination),
      }),
    },
  ],
  "bad-crc": { program: device({ isIntact: () => true }) },
  garbage: { program: deafAfter(Device, isNoise) },
  truncated: { program: deafAfter(Device, isCut) },
  "bad-length": { program: deafAfter(Device, isOverlong) },
  "extra-bytes": {
    program: answering([TYPE.deviceInfo], (info, { payload }) => (payload.length > 0 ? undefined : info)),
    profile: "current",
  },
  "parameter-read": [
    { program: withEntry(9, (entry) => entry.subarray(0, -5)) },
    { program: withEntry(2, (entry) => entry.with(0, 4)) },
    { program: withEntry(4, (entry) => entry.with(1, 7)) },
    {
      program: withEntry(5, (entry) =>
        concat(entry.subarray(0, 7), entry.subarray(7, 9).reverse(), entry.subarray(9)),
      ),
    },
    { program: answering([TYPE.entry], (entry) => (entry.payload[0] === 6 ? undefined : entry)) },
    { program: withEntry(1, (entry) => entry.subarray(0, -1)), profile: "current" },
    { program: withEntry(0, (entry) => entry.with(-2, 2)), profile: "current" },
  ],
  chunks: [
    {
      program: answering([TYPE.entry], (entry, { payload }) =>
        withPayload(entry, entry.payload.with(1, payload[1])),
      ),
    },
    {
      program: answering([TYPE.entry], (entry) =>
        entry.payload[1] > 0 ? withPayload(entry, entry.payload.with(1, entry.payload[1] + 1)) : entry,
      ),
    },
    {
      program: device({
        read(asker, number, chunk) {
          return chunk ? undefined : encode(TYPE.entry, concat([asker, 0xee, number, 0], this.entry(number)));
        },
      }),
    },
  ],
  "chunk-past-end": {
    program: device({
      read(asker, number, chunk) {
        const stray = extended(TYPE.entry, asker, 0xee, [number, 0xff, 0xde, 0xad, 0xbe, 0xef]);
        return super.read(asker, number, chunk) ?? stray;
      },
    }),
  },
  "out-of-range": {
    program: answering([TYPE.entry], (entry) => (entry.payload[3] === DATA.outOfRange ? undefined : entry)),
  },
  "parameter-write": [
    { program: device({ takes: () => false }) },
    { program: answering([TYPE.write], () => undefined) },
    { program: answering([TYPE.write], (answer) => withPayload(answer, answer.payload.with(1, 0))) },
  ],
  "info-read-only": { program: device({ takes: () => true }) },
  "command-states": [
    { program: device({ nextStatus: (_, order) => order }), correct: device(), set: blink },
    { program: device({ nextStatus: () => STATUS.confirmationNeeded }), set: blink },
  ],
  "command-crc": { program: device({ isGenuine: () => true }) },
};
