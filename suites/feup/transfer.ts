import type { Corruption } from "../../core/faults.ts";
import type { Frame } from "../../core/frame.ts";
import type { Transfer } from "../../core/transfer.ts";
import { is, isSpecial } from "./codec.ts";
import { framingOf, type Settings } from "./settings.ts";

/** The handout's example: three tries, three seconds apart. */
const TRIES = 3;
const TIMEOUT_MS = 3000;
/** The flag, the address, the control field and BCC1. */
const HEADER_BYTES = 4;

export function transfer(settings: Settings): Transfer<Settings> {
  const framing = framingOf(settings);
  // A bit that makes or breaks a flag or an escape changes the frame's length, which BCC2 may not show.
  const damage =
    (from: number) =>
    ({ bytes: whole }: Frame): Corruption => ({
      from,
      to: -1,
      detectable: (bytes) =>
        bytes.every(
          (byte, at) =>
            byte === whole[at] || ![byte, whole[at] ?? 0].some((each) => isSpecial(each, framing)),
        ),
    });
  return {
    sender: "sender",
    receiver: "receiver",
    frameSize: settings.packetSize,
    budget: Math.min(TRIES - 1, settings.retries ?? TRIES),
    timeoutMs: settings.timeout ?? TIMEOUT_MS,
    // Short enough to cost no try, even with the shortest time-outs in use.
    longestDelayMs: (settings.timeout ?? TIMEOUT_MS) / 10,
    isData: (frame) => is("I")(frame) && frame.data?.[0] === framing.packets.data,
    // Nobody repeats the last UA.
    survives: (fault, frame, step) =>
      fault === "delay" || fault === "split" || !(is("UA")(frame) && frame === step),
    corruption: damage(1),
    isNoise: (byte) => !isSpecial(byte, framing),
    study: {
      sizeSetting: "packet-size",
      sizes: [32, 64, 128, 256, 512, 1024, 2048],
      // Damage behind the header draws a REJ at once.
      damage: damage(HEADER_BYTES),
      lostMs: ({ roundTripMs }) => roundTripMs,
    },
  };
}
