import { concat } from "../../../core/bytes.ts";
import { flip } from "../../../core/faults.ts";
import { command, encode, TYPE } from "../../../suites/crsf/codec.ts";
import { Source } from "../../../suites/crsf/reference/source.ts";
import { variantOf } from "./variant.ts";

export const source = variantOf(Source);

/** Changes its frames of one type. */
const changing = (changed, change) =>
  source({
    telemetry(type, values) {
      const frame = super.telemetry(type, values);
      return type === changed ? change(frame) : frame;
    },
  });

export const sending = (frame) => changing(TYPE.battery, () => frame);

export const withValues = (changed, changes) =>
  source({
    telemetry(type, values) {
      return super.telemetry(type, type === changed ? { ...values, ...changes } : values);
    },
  });

const singleWire = { "single-wire": "true", "listen-time": "300ms" };

export const faultySources = {
  "frame-format": [
    { program: changing(TYPE.battery, (frame) => flip(frame, 0, 0x9d)) },
    { program: changing(TYPE.battery, (frame) => flip(frame, 1, 0x01)) },
    { program: changing(TYPE.battery, (frame) => flip(frame, 1, 0x02)) },
    { program: sending(encode(TYPE.unused, new Uint8Array(61).fill(0xff))) },
    { program: async () => {} },
  ],
  crc: [
    { program: changing(TYPE.gps, (frame) => flip(frame, -1, 0x10)) },
    { program: sending(encode(TYPE.command, [0xc8, 0xec, 0x01, 0x01, 0x00])) },
  ],
  "payload-size": [
    { program: changing(TYPE.gps, ({ type, payload }) => encode(type, payload.subarray(0, -1))) },
    { program: changing(TYPE.attitude, ({ type, payload }) => encode(type, concat(payload, [0]))) },
    { program: changing(TYPE.flightMode, ({ type, payload }) => encode(type, payload.subarray(0, -1))) },
    { program: sending(command(0xc8, 0xec, Uint8Array.of(0x08, 0x02, 0x16))) },
    { program: sending(encode(TYPE.heartbeat, [0xec])), profile: "current" },
  ],
  "field-range": [
    { program: withValues(TYPE.linkStatistics, { "uplink quality": 101 }) },
    { program: withValues(TYPE.gps, { latitude: -900_000_001 }) },
    { program: sending(encode(TYPE.videoTransmitter, [0x80, 0x10, 47, 0, 0, 0x04])) },
    { program: withValues(TYPE.attitude, { yaw: 32_000 }), profile: "current" },
  ],
  "rc-rate": {
    program: source({ fields: { periodMs: 3.5 } }),
    correct: source({ fields: { periodMs: 4 } }),
    set: singleWire,
  },
};
