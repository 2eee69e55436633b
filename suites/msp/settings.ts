import type { Bench } from "../../core/bench.ts";
import { durationSetting, flagSetting, type Settable } from "../../core/settings.ts";
import type { Profile, Rule } from "../../core/suite.ts";
import type { Message, Version } from "./codec.ts";

export interface Settings {
  version: Version;
  replyTimeout: number;
  requestTimeout: number;
  simulator: boolean;
}

export const SETTABLE: Settable<Settings> = {
  replyTimeout: durationSetting("How long a device may take to answer"),
  requestTimeout: durationSetting(
    "How long a host may take to send its next request; three times that for its first",
  ),
  simulator: flagSetting("The device has no motors, so the RC rules may move every channel"),
};

const TUTORIAL = 'Vhavle, Shakya and Raj, "Tutorial on MultiWii Serial Protocol"';
export const tutorial = (section: string): string => `${TUTORIAL}, section ${section}`;

const V2 = "Betaflight 2026.6.1, msp/msp_serial.c";
const settings = { replyTimeout: 1000, requestTimeout: 10_000, simulator: false };

export const PROFILES: Record<string, Profile<Settings>> = {
  v1: { document: TUTORIAL, settings: { ...settings, version: 1 } },
  v2: {
    document: `MSP v2, as in ${V2}`,
    settings: { ...settings, version: 2 },
    rules: { "*-format": { source: V2 }, "device.bad-checksum": { source: V2 } },
  },
};

/** What the clean exchange learns. */
export interface Dialect {
  /** The reads that a device answers with data. */
  reads: number[];
  /** The direction that its data comes in, and whether under the ID that was asked for. */
  answersAs: Message["kind"];
  echoesId: boolean;
  /** The IDs of a host's first requests when nothing goes wrong. */
  requests?: number[];
}

export type MspRule = Rule<Settings, Dialect>;
export type MspBench = Bench<Settings, Dialect>;
