import type { Bench } from "../../core/bench.ts";
import { fromHex, showBytes } from "../../core/bytes.ts";
import {
  byteSetting,
  durationSetting,
  flagSetting,
  type Settable,
  type Setting,
} from "../../core/settings.ts";
import type { Profile, Rule } from "../../core/suite.ts";
import { quoted } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";
import { CURRENT, type Edition, REV07 } from "./editions.ts";
import { commandRefusal, isForbiddenName } from "./forbidden.ts";

export interface Settings {
  edition: Edition;
  replyTimeout: number;
  listenTime: number;
  singleWire: boolean;
  simulator: boolean;
  address?: number;
  parameter?: string;
  commandParameter?: string;
  command: Uint8Array;
}

const nameSetting = (about: string): Setting<string> => ({
  about,
  parse(name) {
    if (name.trim() === "") throw new UsageError("it needs a parameter's name, as the DUT gives it.");
    if (!isForbiddenName(name)) return name;
    throw new UsageError(
      `${quoted(name)} is never written: it may bind, reboot, reset, erase or turn a motor.`,
    );
  },
  show: String,
});

export const sameName = (name: string, wanted: string | undefined): boolean =>
  name.trim().toLowerCase() === wanted?.trim().toLowerCase();

export const SETTABLE: Settable<Settings> = {
  replyTimeout: durationSetting("How long the DUT may take to answer, forward or apply a frame"),
  listenTime: durationSetting("How long each rule listens to a source"),
  singleWire: flagSetting("The source is a radio on a half-duplex wire"),
  simulator: flagSetting("The sink drives no motor, so every RC channel may vary"),
  address: byteSetting("The DUT's address, where several devices answer a ping"),
  parameter: nameSetting("The name of the parameter that `parameter-write` changes"),
  commandParameter: nameSetting("The name of the COMMAND parameter that `command-states` starts"),
  command: {
    about: "The group, ID and arguments that `command-crc` sends, in hex",
    parse(text) {
      if (!/^\s*([\da-f]{2}\s*){2,57}$/i.test(text))
        throw new UsageError(`${quoted(text)} is not 2 to 57 bytes in hex, such as "08 03 01".`);
      const refusal = commandRefusal(fromHex(text));
      if (refusal) throw new UsageError(`${refusal}.`);
      return fromHex(text);
    },
    show: (bytes) => showBytes(bytes, bytes.length),
  },
};

const BLUETOOTH_ECHO = Uint8Array.of(0x03, 0x64);
const COMMON = {
  replyTimeout: 2000,
  listenTime: 3000,
  singleWire: false,
  simulator: false,
  command: BLUETOOTH_ECHO,
};

export const rev07 = (section: string): string => `"CRSF Protocol", Rev 07, ${section}`;
export const current = (section: string): string => `TBS, "CRSF Protocol" (tbs-crsf-spec), ${section}`;

export const PROFILES: Record<string, Profile<Settings>> = {
  rev07: { document: '"CRSF Protocol", Rev 07', settings: { ...COMMON, edition: REV07 } },
  current: {
    document: 'TBS, "CRSF Protocol" (tbs-crsf-spec), on top of Rev 07',
    settings: { ...COMMON, edition: CURRENT },
    rules: {
      "device.out-of-range": { level: "should" },
      "source.payload-size": { source: current("Frame Details and Broadcast Frame Types") },
      "source.field-range": { source: current("Broadcast Frame Types") },
    },
  },
};

/** What the clean exchange learns. */
export interface Dialect {
  /** A device's own address. */
  address?: number;
  /** The origin that its answers bear, which should be that address. */
  answersAs?: number;
  /** The destinations of the pings that it answers. */
  pings?: number[];
  /** Its answers go to whoever asked. */
  answersOrigin?: boolean;
  /** What a sink reports its channels in. */
  unit?: "µs" | "ticks";
}

export type CrsfRule = Rule<Settings, Dialect>;
export type CrsfBench = Bench<Settings, Dialect>;
