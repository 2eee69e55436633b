import type { Dut } from "../../core/dut.ts";
import type { Conditions } from "../../core/study.ts";
import type { Suite } from "../../core/suite.ts";
import type { Study, Transfer } from "../../core/transfer.ts";

export type Part = "sender" | "receiver";

/** One transfer to be measured. */
export interface Experiment {
  suite: Suite;
  settings: object;
  transfer: Transfer;
  study: Study;
  conditions: Conditions;
  /** The reference role plays a part that has no program. */
  programs: Partial<Record<Part, Dut>>;
  frames: number;
  seed: number;
  repeat: number;
  signal: AbortSignal;
}

/** Two reference roles run in virtual time. */
export const isSimulated = ({ sender, receiver }: Partial<Record<Part, unknown>>): boolean =>
  !sender && !receiver;
