import { cut, faulty } from "../../../core/faults.ts";
import type { Random } from "../../../core/random.ts";
import { unwritten } from "../../../core/suite.ts";
import {
  CENTRE,
  CHANNEL_BYTES,
  CHANNELS,
  HIGH,
  LOW,
  packChannels,
  rcFrame,
  STILL_LOW,
  unpackChannels,
  withSlot2,
} from "../channels.ts";
import { encode, SYNC, TYPE } from "../codec.ts";
import { badCrc, badLengths, cutFrames, noises } from "../faults.ts";
import { feed, startSink } from "../feeder.ts";
import { hidesNoFrame } from "../guard.ts";
import { type CrsfRule, current, rev07 } from "../settings.ts";
import { STARTUP_MS } from "../timing.ts";

const lackingOneByte = (ticks: readonly number[]) =>
  encode(TYPE.channels, packChannels(ticks).subarray(0, CHANNEL_BYTES - 1));

/** Only for a simulator. */
const anyChannels = (random: Random) =>
  random.until(
    () => Array.from({ length: CHANNELS }, () => random.integer(LOW, HIGH)),
    (ticks) => hidesNoFrame(rcFrame(ticks).bytes),
  );

const rules: CrsfRule[] = [
  {
    id: "crsf.sink.channels",
    level: "must",
    says: "An RC frame sets the 16 channels, of 11 bits each and low bit first; 992 is 1500 µs, to within 1 µs.",
    source: rev07("0x16 RC channels packed"),
    async run(bench) {
      const { random, settings } = bench;
      const feeder = await startSink(bench);
      await feeder.expectTaken(feeder.draw(), { startupMs: STARTUP_MS });
      for (const value of [LOW, CENTRE, HIGH].filter((each) => each <= feeder.highest))
        await feeder.expectTaken(withSlot2(value));
      for (let round = 0; round < 3; round++)
        await feeder.expectTaken(settings.simulator ? anyChannels(random) : feeder.draw());
      if (!settings.simulator) bench.note("Only slot 2 was varied; --set simulator=true varies all.");
    },
  },
  {
    id: "crsf.sink.bad-crc",
    level: "must",
    says: "An RC frame with a wrong CRC changes no channel, and a later good one does.",
    source: rev07("CRC"),
    async run(bench) {
      const feeder = await feed(bench);
      const ticks = feeder.draw();
      await feeder.expectIgnored("an RC frame with a wrong CRC", badCrc(rcFrame(ticks), bench.random), ticks);
    },
  },
  {
    id: "crsf.sink.short-frame",
    level: "must",
    says: "An RC frame with a right CRC and fewer than 22 bytes of channels changes no channel.",
    source: rev07("0x16 RC channels packed"),
    async run(bench) {
      const feeder = await feed(bench);
      const ticks = feeder.draw((drawn) => {
        const { bytes } = lackingOneByte(drawn);
        // A DUT that takes the frame reads its CRC as channel 16, which must stay low too.
        return hidesNoFrame(bytes) && (unpackChannels(bytes.subarray(3)).at(-1) ?? HIGH) <= STILL_LOW;
      });
      const short = faulty(lackingOneByte(ticks), "a byte short");
      await feeder.expectIgnored("an RC frame of 21 bytes", short, ticks);
    },
  },
  {
    id: "crsf.sink.garbage",
    level: "must",
    says: "After noise and an idle gap, RC frames are taken again.",
    source: unwritten("a line picks up noise, and no frame is ever resent"),
    async run(bench) {
      const feeder = await feed(bench);
      for (const noise of noises(bench.random)) await feeder.expectRecovery("noise", noise);
    },
  },
  {
    id: "crsf.sink.truncated",
    level: "must",
    says: "A frame that stops short changes no channel, and after an idle gap RC frames are taken again.",
    source: unwritten("a receiver may be plugged in, or lose bytes, in the middle of a frame"),
    needs: ["bad-crc"],
    async run(bench) {
      const feeder = await feed(bench);
      for (const frame of cutFrames(bench.random))
        await feeder.expectRecovery(`a frame ${frame.fault}`, frame);
      // The next frame's sync byte must not be the CRC that this one lacks.
      const ticks = feeder.draw((drawn) => rcFrame(drawn).bytes.at(-1) !== SYNC);
      const unchecked = cut(rcFrame(ticks), CHANNEL_BYTES + 3);
      await feeder.expectIgnored("an RC frame that lacks its CRC", unchecked, ticks);
    },
  },
  {
    id: "crsf.sink.bad-length",
    level: "must",
    says: "An RC frame whose length byte is 0, 1 or 63 to 255 changes no channel, and a later good one does.",
    source: rev07("Frame Structure, and Chunks"),
    needs: ["bad-crc"],
    async run(bench) {
      const feeder = await feed(bench);
      const ticks = feeder.draw();
      for (const frame of badLengths(rcFrame(ticks), bench.random))
        await feeder.expectIgnored(`an RC frame of ${frame.fault}`, frame, ticks);
    },
  },
  {
    id: "crsf.sink.unknown-type",
    level: "must",
    says: "A frame of an unknown type changes no channel, though it has the size of an RC frame.",
    source: rev07("Frame Types"),
    async run(bench) {
      const feeder = await feed(bench);
      const unknown = (ticks: readonly number[]) => encode(TYPE.unused, packChannels(ticks));
      const ticks = feeder.draw((drawn) => hidesNoFrame(unknown(drawn).bytes));
      await feeder.expectIgnored("a frame of an unknown type", faulty(unknown(ticks), "unknown type"), ticks);
    },
  },
  {
    id: "crsf.sink.extra-bytes",
    level: "must",
    says: "An RC frame with bytes after its channels is taken.",
    source: current("Frame Details"),
    profiles: ["current"],
    async run(bench) {
      const feeder = await feed(bench);
      await feeder.expectTaken(feeder.draw(), { when: "from a frame with an extra byte", extra: 1 });
    },
  },
];

export const sinkRules = rules.map((rule) => ({ ...rule, writes: true }));
