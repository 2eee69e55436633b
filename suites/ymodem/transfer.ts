import type { Transfer } from "../../core/transfer.ts";
import { isBlock, LONG_SIZE } from "../xmodem/codec.ts";
import type { Settings } from "../xmodem/settings.ts";
import { transfer as xmodemTransfer } from "../xmodem/transfer.ts";

export function transfer(settings: Settings): Transfer<Settings> {
  const xmodem = xmodemTransfer(settings);
  return {
    ...xmodem,
    frameSize: LONG_SIZE,
    batches: true,
    mostPadding: 0,
    // Block 0 draws two answers, and the second may be taken for a refusal once the first is missing.
    survives: (fault, frame, step) =>
      xmodem.survives(fault, frame, step) &&
      (!step ||
        !isBlock(step) ||
        step.number !== 0 ||
        fault === "delay" ||
        fault === "split" ||
        (fault === "corrupt" && frame === step)),
    study: undefined,
  };
}
