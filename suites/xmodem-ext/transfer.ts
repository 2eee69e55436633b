import type { Transfer } from "../../core/transfer.ts";
import { ODD_TIMEOUT_MS, transfer as xmodemTransfer } from "../xmodem/transfer.ts";
import type { ExtSettings } from "./settings.ts";

export function transfer(settings: ExtSettings): Transfer<ExtSettings> {
  const xmodem = xmodemTransfer(settings);
  return {
    ...xmodem,
    frameSize: settings.bufferSize,
    batches: settings.hasFileInformation,
    // Here the sender has a time-out of its own too.
    underFaults: {
      ...settings,
      ...xmodem.underFaults,
      replyTimeout: Math.min(settings.replyTimeout, ODD_TIMEOUT_MS),
    },
    study: undefined,
  };
}
