import type { Frame } from "../../core/frame.ts";
import type { FaultKind, Transfer } from "../../core/transfer.ts";
import { isBlock, LONG_SIZE } from "../xmodem/codec.ts";
import type { Settings } from "../xmodem/settings.ts";
import { transfer as xmodemTransfer } from "../xmodem/transfer.ts";

/** Block 0 draws two answers, and the second may be taken for a refusal once the first is missing. */
function sparesHeader(fault: FaultKind, frame: Frame, step: Frame | undefined): boolean {
  if (!step || !isBlock(step) || step.number !== 0) return true;
  return fault === "delay" || fault === "split" || (fault === "corrupt" && frame === step);
}

export function transfer(settings: Settings): Transfer<Settings> {
  const xmodem = xmodemTransfer(settings);
  return {
    ...xmodem,
    frameSize: LONG_SIZE,
    batches: true,
    mostPadding: 0,
    survives: (fault, frame, step) => xmodem.survives(fault, frame, step) && sparesHeader(fault, frame, step),
    study: undefined,
  };
}
