import { latin1 } from "../../core/bytes.ts";
import type { Corruption } from "../../core/faults.ts";
import { decodeAll, type Frame } from "../../core/frame.ts";
import type { Transfer } from "../../core/transfer.ts";
import { codecFor } from "./codec.ts";
import { layoutOf, SOF, SYNC, widthOf } from "./format.ts";
import type { Settings } from "./settings.ts";

const SIZES = [32, 64, 128, 256, 512, 1024, 2048, 4096];
/** Digits alone cannot begin an opening, whatever stands before or after them. */
const isDigit = (byte: number) => byte >= 0x30 && byte <= 0x39;

const endsFile = (frame: Frame | undefined) =>
  frame !== undefined && "isEnd" in frame && frame.isEnd === true;

export function transfer(settings: Settings): Transfer<Settings> {
  const layout = layoutOf(settings);
  const isRaw = settings.encoding === "raw";
  const codec = codecFor(settings);
  // The frame keeps its extent: after a damaged length a node may rightly wait for 64 KiB that never come.
  const corruption = ({ bytes: whole, kind }: Frame): Corruption => ({
    from: widthOf(settings) * layout.opening.length,
    detectable(bytes) {
      const [frame] = decodeAll(codec, bytes);
      const keepsItsForm = isRaw || /^[\da-f]+$/.test(latin1(bytes));
      return (
        keepsItsForm && frame?.kind === kind && frame.bytes.length === whole.length && Boolean(frame.problem)
      );
    },
  });
  return {
    sender: "node",
    receiver: "node",
    frameSize: Math.min(settings.payloadSize, layout.largest),
    budget: Math.min(4, settings.resends ?? 4),
    timeoutMs: settings.resendPeriod,
    longestDelayMs: 1.5 * settings.resendPeriod,
    isData: ({ kind, fields }) => kind === "data" && fields?.length !== 0,
    isAnswer: ({ kind }) => kind === "ack",
    survives(fault, frame, step) {
      // A node may leave once it has acknowledged the last END, so that ACK must not be lost.
      if (frame !== step && endsFile(step)) return fault === "split" || fault === "duplicate";
      return frame.kind !== "rst";
    },
    corruption,
    isNoise: (byte) => (isRaw ? !SYNC.includes(byte) && byte !== SOF : isDigit(byte)),
    // In hex, a byte is two digits.
    noiseUnit: widthOf(settings),
    endless: !layout.hasEnd,
    study: {
      sizeSetting: "payload-size",
      sizes: SIZES.filter((size) => size <= layout.largest),
      damage: corruption,
      lostMs: ({ frameMs }) => frameMs + settings.resendPeriod,
    },
  };
}
