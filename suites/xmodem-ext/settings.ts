import type { Bench } from "../../core/bench.ts";
import { choiceSetting, durationSetting, flagSetting, type Settable } from "../../core/settings.ts";
import type { Profile, Rule } from "../../core/suite.ts";
import { quoted } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";
import { STANDARD } from "../xmodem/profiles.ts";
import { type Dialect, type Settings, SETTABLE as XMODEM } from "../xmodem/settings.ts";
import type { CrcName } from "./crcs.ts";
import { BUFFER_SIZES } from "./request.ts";
import { DOCUMENT } from "./sources.ts";

export interface ExtSettings extends Settings {
  /** What linkproof asks for as the receiver. A DUT that receives makes its own choice. */
  bufferSize: number;
  characterTimeout: number;
  hasFileInformation: boolean;
  file?: string;
  resume: boolean;
}

const BASE: ExtSettings = {
  ...STANDARD,
  bufferSize: 1024,
  characterTimeout: 1000,
  hasFileInformation: false,
  resume: false,
  retries: 5,
  endsShort: true,
  // NAK comes late and briefly: an Extended sender that starts on it has to pad the file.
  requests: [...Array<"C">(15).fill("C"), "NAK", "NAK", "C"],
  nakPeriod: 3000,
  mayOpenWith: ["C"],
};

export const PROFILES: Record<string, Profile<ExtSettings>> = {
  base: { document: DOCUMENT, settings: BASE },
  fi: { document: `${DOCUMENT}, with its File Information`, settings: { ...BASE, hasFileInformation: true } },
};

export const SETTABLE: Settable<ExtSettings> = {
  bufferSize: choiceSetting("The block size that linkproof asks a sender for", BUFFER_SIZES),
  maxSize: XMODEM.maxSize,
  syncTimeout: durationSetting("WaitSYN: how long either side waits for the other to start"),
  replyTimeout: durationSetting("WaitACK: how long an answer may take"),
  characterTimeout: durationSetting("WaitOneChar: the pause that ends a short block"),
  idleTimeout: XMODEM.idleTimeout,
  file: {
    about: "In `fi`, the file that linkproof asks a sender for by name",
    parse(text) {
      if (/^[ -~]{1,1000}$/.test(text) && !/[;\]]/.test(text)) return text;
      throw new UsageError(`${quoted(text)} is not a name of printable ASCII without ; and ].`);
    },
    show: String,
  },
  resume: flagSetting("Whether the reference receiver asks for only the rest of `file`, where it has a part"),
};

export interface ExtDialect extends Dialect {
  /** The DUT speaks plain XMODEM only. */
  isUnaware?: boolean;
  crc?: CrcName;
  /** The blocks before which a receiver wants DLE. */
  dleBefore?: "first" | "each";
  /** Whether a receiver asks for file information. */
  asksForInfo?: boolean;
  /** The name under which a receiver stored the clean exchange's file. */
  storedAs?: string;
}

export type ExtBench = Bench<ExtSettings, ExtDialect>;
export type ExtRule = Rule<ExtSettings, ExtDialect>;
