import type { Bench } from "../../core/bench.ts";
import { choiceSetting, durationSetting, integerSetting, type Settable } from "../../core/settings.ts";
import type { Rule } from "../../core/suite.ts";
import type { Format } from "./format.ts";

export interface Settings extends Format {
  payloadSize: number;
  resendPeriod: number;
  /** The resends after which a node may give up; absent where it never may. */
  resends?: number;
}

export const SETTABLE: Settable<Settings> = {
  payloadSize: integerSetting(
    "Data bytes in each frame of the reference node, up to the edition's largest",
    1,
    0xffff,
  ),
  resendPeriod: durationSetting("The time between resends of a frame"),
  resends: integerSetting("The resends after which a node may give up (16 in 2024)", 1, 1000),
  checksumTaken: choiceSetting("When a 2019 checksum is taken; either passes unless this is set", [
    "before-stuffing",
    "after-stuffing",
  ]),
};

/** What a DUT needs of its peer, beyond its format. All are absent for one that follows its document. */
export interface Habits {
  firstId?: number;
  dataFlags?: number;
  ackId?: "the next ID" | "any ID";
  /** It stops receiving once its own file is acknowledged, so the last ACK is held back. */
  leavesEarly?: boolean;
  /** It takes END only on a frame with data. */
  needsDataWithEnd?: boolean;
}

/** What the clean exchange learns. */
export interface Dialect extends Format, Habits {
  /** The data bytes in its first frame, when it has a long file. */
  frameSize?: number;
  /** Set where no exchange worked although its frames were read, so that no other format is worth a try. */
  hasShownFormat?: boolean;
  sendsNothing?: boolean;
  acknowledgesNothing?: boolean;
  /** Its checksums on plain frames of even length are wrong even in its format. */
  sendsWrongChecksums?: boolean;
  /** Its output is wrong even after a clean exchange, so it says nothing about other rules. */
  storesWrongly?: boolean;
}

export type DccnetBench = Bench<Settings, Dialect>;
export type DccnetRule = Rule<Settings, Dialect>;
