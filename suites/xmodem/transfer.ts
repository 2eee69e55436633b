import type { Corruption } from "../../core/faults.ts";
import type { Frame } from "../../core/frame.ts";
import type { FaultKind, Transfer } from "../../core/transfer.ts";
import { is, isBlock, LONG_SIZE } from "./codec.ts";
import { cancelAndWait } from "./leaving.ts";
import { isHarmless } from "./payload.ts";
import { PURGE_MS } from "./receiver.ts";
import { type Settings, SHORT_SIZES } from "./settings.ts";

/** No round figure: a NAK that crosses a sender's own resend leaves the answers one block behind for good. */
export const ODD_TIMEOUT_MS = 3700;

/** A flipped bit never makes a control byte. A block keeps its first byte, which no check covers. */
const corruption = (frame: Frame): Corruption => ({
  from: isBlock(frame) ? 1 : 0,
  detectable: (bytes) => isBlock(frame) || bytes.every(isHarmless),
});

function survives(settings: Settings, fault: FaultKind, frame: Frame, step: Frame | undefined): boolean {
  if (fault === "delay" || fault === "split") return true;
  if (settings.streams || !step || !is("block", "EOT")(step) || frame.kind === "CAN") return false;
  // A receiver that has seen no block may change its request, and with it the check.
  const isOpening = isBlock(step) && step.number <= 1;
  if (frame === step) {
    if (fault === "duplicate") return isBlock(frame) && !settings.duplicateMayGetNak;
    return fault === "corrupt" || !isOpening;
  }
  // A sender may take a stray byte for a refusal, and so count one answer too many.
  if (fault === "duplicate" || fault === "garbage") return false;
  if (frame.kind === "ACK") return isBlock(step) && !settings.duplicateMayGetNak;
  return !isOpening;
}

export const transfer = <S extends Settings>(settings: S): Transfer<S> => ({
  sender: "sender",
  receiver: "receiver",
  frameSize: settings.blockSize,
  // A lost ACK can cost two tries, the time-out and the repeat, and a peer may count the first send too.
  budget: Math.floor((settings.retries - 1) / 2),
  timeoutMs: Math.max(settings.idleTimeout, settings.replyTimeout),
  longestDelayMs: settings.idleTimeout / 12,
  isData: isBlock,
  survives: (fault, frame, step) => survives(settings, fault, frame, step),
  corruption,
  isNoise: isHarmless,
  unnumberedAnswers: true,
  mostPadding: LONG_SIZE,
  underFaults: { ...settings, idleTimeout: Math.min(settings.idleTimeout, ODD_TIMEOUT_MS) },
  leave: cancelAndWait,
  study: settings.streams
    ? undefined
    : {
        sizeSetting: "block-size",
        sizes: SHORT_SIZES,
        damage: corruption,
        lostMs: ({ roundTripMs }) => roundTripMs + PURGE_MS,
      },
});
