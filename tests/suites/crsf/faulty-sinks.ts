import { unpackChannels } from "../../../suites/crsf/channels.ts";
import { TYPE } from "../../../suites/crsf/codec.ts";
import { Sink } from "../../../suites/crsf/reference/sink.ts";
import { deafAfter, isCut, isNoise, isOverlong, variantOf } from "./variant.ts";

export const sink = variantOf(Sink);
export const throughMsp = { links: ["msp"], toldWhereToStore: false };

const decoding = (change) =>
  sink({
    decode(payload) {
      return change(super.decode(payload), payload);
    },
  });

const taking = (isChannels) => sink({ isChannels });
const ignoringCrc = sink({ isIntact: () => true });

export const faultySinks = {
  channels: [
    { program: decoding((_, payload) => unpackChannels(payload.toReversed())) },
    { program: decoding((channels) => channels.map((value) => value + 2)), dut: throughMsp },
    { program: decoding((channels) => channels.map((value) => Math.min(value, 2000))) },
    {
      program: decoding((channels) => channels.with(15, channels[14])),
      correct: sink(),
      set: { simulator: "true" },
      dut: throughMsp,
    },
  ],
  "bad-crc": [{ program: ignoringCrc }, { program: ignoringCrc, dut: throughMsp }],
  "short-frame": { program: taking(({ type }) => type === TYPE.channels) },
  garbage: { program: deafAfter(Sink, isNoise) },
  truncated: { program: deafAfter(Sink, isCut) },
  "bad-length": { program: deafAfter(Sink, isOverlong), dut: throughMsp },
  "unknown-type": { program: taking(({ payload }) => payload.length === 22) },
  "extra-bytes": { profile: "current", dutProfile: "rev07" },
};
