import {
  byteSetting,
  choiceSetting,
  durationSetting,
  integerSetting,
  type Settable,
} from "../../core/settings.ts";
import type { Rule } from "../../core/suite.ts";
import type { CheckName, Request } from "./codec.ts";

export interface Settings {
  blockSize: number;
  /** The first byte of a 1K block. */
  longHeader: number;
  maxSize?: number;
  /** How long an answer may take where the document gives no figure. */
  replyTimeout: number;
  /** How long a sender waits for the first request. */
  syncTimeout: number;
  /** What a receiver asks with, in turn; the last one is repeated. */
  requests: readonly Request[];
  /** What a receiver may open with. */
  mayOpenWith: readonly Request[];
  crcPeriod: number;
  nakPeriod: number;
  /** How long a receiver waits for the next block before it sends NAK. */
  idleTimeout: number;
  /** The time in which a block must be complete, where the limit is not on each byte. */
  wholeBlockTimeout?: number;
  /** How many errors in one block each side must survive. */
  retries: number;
  longBlocksAreOptional: boolean;
  /** The last block holds the rest of the file, and no padding. */
  endsShort: boolean;
  duplicateMayGetNak: boolean;
  /** What a block with an unexpected number gets. */
  outOfSequence: "CAN" | "NAK";
  outOfSequenceCans: number;
  /** How many CANs in a row cancel a transfer. */
  cancelRun: number;
  /** A CAN sends the receiver back to its start. */
  canRestarts: boolean;
  /** The receiver stays to acknowledge what follows the EOT. */
  lingers: boolean;
  endsWithEtb: boolean;
  streams: boolean;
  /** A sender has no mode but the first of `requests`. */
  hasOneMode: boolean;
}

export const SHORT_SIZES = [16, 32, 64, 128];

export const SETTABLE: Settable<Settings> = {
  blockSize: choiceSetting("Data bytes in a short block", SHORT_SIZES),
  longHeader: byteSetting("The first byte of a 1K block"),
  maxSize: integerSetting("The largest file that the DUT can hold, in bytes", 1, 2 ** 31),
  replyTimeout: durationSetting("How long the DUT may take to answer"),
  crcPeriod: durationSetting("The time between a receiver's opening Cs"),
  nakPeriod: durationSetting("The time between its opening NAKs"),
  idleTimeout: durationSetting("How long it waits for a block before it sends NAK"),
  cancelRun: integerSetting("How many CANs in a row cancel", 1, 10),
};

/** What the clean exchange learns. */
export interface Dialect {
  /** The check that the DUT really uses, where that is not the one asked for. */
  check?: CheckName;
  /** What a sender answers to. */
  request?: Request;
  /** The largest block that a sender uses. */
  blockSize?: number;
  /** Whether blocks go unacknowledged. */
  streams: boolean;
  /** Whether a sender sends EOT, or a receiver acknowledges it. */
  ends: boolean;
  /** The file of a sender that cannot be given one. */
  ownFile?: { blocks: number; size: number; crc32: number };
}

export type XmodemRule = Rule<Settings, Dialect>;
