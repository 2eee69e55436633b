import type { Corruption } from "./faults.ts";
import type { Frame } from "./frame.ts";
import type { Wire } from "./wire.ts";

export const FAULT_KINDS = ["drop", "corrupt", "duplicate", "delay", "split", "garbage"] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

/**
 * How a suite carries a file, for `explore`, `efficiency` and `peer`. They see a transfer as steps: a frame, its
 * resends and the answers to them.
 */
export interface Transfer<S = object> {
  /** The role that sends the file and the role that stores it; one name twice where each side does both. */
  readonly sender: string;
  readonly receiver: string;
  /** The file's bytes in one full frame of the reference sender. */
  readonly frameSize: number;
  /** How many faults in two successive steps every correct peer must survive. */
  readonly budget: number;
  /** The longest that a side waits before it repeats itself. */
  readonly timeoutMs: number;
  /** The longest that a frame may be held up. */
  readonly longestDelayMs: number;
  /** Whether a frame holds a part of the file. */
  isData(frame: Frame): boolean;
  /** Tells answers from a side's own frames, where each side sends both. */
  isAnswer?(frame: Frame): boolean;
  /** Whether the protocol can recover from this fault. `step` is the frame itself, or the one that it answers. */
  survives(fault: FaultKind, frame: Frame, step: Frame | undefined): boolean;
  /** Where a bit of the frame may be flipped. Unless given: wherever the codec then finds no good frame. */
  corruption?(frame: Frame): Corruption;
  /** Whether a byte between frames means nothing. */
  isNoise(byte: number): boolean;
  /** Garbage comes in multiples of this many bytes. */
  readonly noiseUnit?: number;
  /** An answer does not say what it answers, so a duplicate must not draw a second one. */
  readonly unnumberedAnswers?: boolean;
  /** How many bytes a sender may add to the file's end. */
  readonly mostPadding?: number;
  /** One exchange can carry several files. */
  readonly batches?: boolean;
  /** The protocol has no ending: the reference role returns only when the link closes. */
  readonly endless?: boolean;
  /** The settings for the reference role while it faces faults, where they differ. */
  readonly underFaults?: S;
  /** Ends a broken-off transfer on a DUT that stays up. */
  leave?(wire: Wire<Frame>): Promise<void>;
  /** For `efficiency`; only a stop-and-wait protocol has it. */
  readonly study?: Study;
}

export interface Study {
  /** The setting, as users type it, that gives `frameSize`; and the values of it to sweep. */
  readonly sizeSetting: string;
  readonly sizes: readonly number[];
  /** Where in a data frame to flip a bit so that `lostMs` holds. */
  damage(frame: Frame): Corruption;
  /** The time from the start of a damaged frame to that of its resend. A round trip ends with the answer. */
  lostMs(times: { frameMs: number; roundTripMs: number }): number;
}
