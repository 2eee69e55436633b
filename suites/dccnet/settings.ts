import { choiceSetting, durationSetting, integerSetting, type Settable } from "../../core/settings.ts";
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
