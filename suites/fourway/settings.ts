import type { Bench } from "../../core/bench.ts";
import {
  choiceSetting,
  durationSetting,
  flagSetting,
  integerSetting,
  type Settable,
} from "../../core/settings.ts";
import type { Profile, Rule } from "../../core/suite.ts";
import { MODES, type Mode } from "./esc.ts";

/** How many bytes from `scratch-eeprom` on may be written. */
export const SCRATCH_EEPROM_BYTES = 8;

export interface Settings {
  protocolVersion: number;
  /** The changes of versions 107 and 108 apply. */
  isCurrent: boolean;
  passthrough: boolean;
  channel: number;
  scratchPage?: number;
  pageSize: number;
  scratchEeprom?: number;
  esc?: Mode;
  replyTimeout: number;
  escTimeout: number;
  requestTimeout: number;
}

export const SETTABLE: Settable<Settings> = {
  passthrough: flagSetting(
    "Put a flight controller into 4-way mode by MSP 245, which turns its motor outputs off",
  ),
  channel: integerSetting("The ESC to work on, from 0", 0, 7),
  scratchPage: integerSetting(
    "The number of a flash page of that ESC that may be erased and written",
    0,
    127,
  ),
  pageSize: choiceSetting("The bytes in a page; 1024 on an ARM ESC", [512, 1024]),
  scratchEeprom: integerSetting(
    `The address of ${SCRATCH_EEPROM_BYTES} EEPROM bytes that may be written`,
    0,
    0xfff0,
  ),
  esc: choiceSetting(
    "The kind of ESC, instead of what InitFlash suggests; for a host, the virtual one's",
    MODES,
  ),
  replyTimeout: durationSetting("How long an interface may take to answer by itself"),
  escTimeout: durationSetting("How long it may take over a command for the ESC"),
  requestTimeout: durationSetting(
    "How long a host may take to send its next command; three times that for its first",
  ),
};

const DOCUMENT = "BLHeli 4-way interface protocol, revision 106";
export const protocol = (part: string): string => `${DOCUMENT}, ${part}`;

const CURRENT = "Betaflight 2026.6.1, io/serial_4way.c";
const settings = {
  passthrough: false,
  channel: 0,
  pageSize: 512,
  replyTimeout: 1000,
  escTimeout: 5000,
  requestTimeout: 10_000,
};

export const PROFILES: Record<string, Profile<Settings>> = {
  v106: { document: DOCUMENT, settings: { ...settings, protocolVersion: 106, isCurrent: false } },
  current: {
    document: `Revisions 107 and 108, as in ${CURRENT}`,
    settings: { ...settings, protocolVersion: 108, isCurrent: true },
    rules: Object.fromEntries(
      ["init-flash", "set-mode", "reset", "page-erase"].map((name) => [
        `interface.${name}`,
        { source: CURRENT },
      ]),
    ),
  },
};

/** What the clean exchange learns. */
export interface Dialect {
  /** Whether an interface's answers name the command that they are to. */
  echoesCommand: boolean;
  protocolVersion?: number;
  /** The commands of a host on whose success its later ones rest, the weightiest first. */
  reliedOn?: number[];
}

export type FourwayRule = Rule<Settings, Dialect>;
export type FourwayBench = Bench<Settings, Dialect>;
