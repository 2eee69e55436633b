import type { Bench } from "../../core/bench.ts";
import type { Settable } from "../../core/settings.ts";
import type { Profile, Rule } from "../../core/suite.ts";
import { each, OFF, STANDARD } from "../xmodem/profiles.ts";
import { type Dialect, type Settings, SETTABLE as XMODEM } from "../xmodem/settings.ts";
import { DOCUMENT, forsberg } from "./sources.ts";

/** Each is undefined until the clean exchange has seen it; the other rules do not wait for what is false. */
export interface BatchDialect extends Dialect {
  /** Whether a receiver asks again after block 0. */
  asksForData?: boolean;
  /** Whether it does after a file. */
  asksForMore?: boolean;
  /** Whether a sender sends the closing block, or a receiver acknowledges it. */
  closes?: boolean;
}

export type BatchBench = Bench<Settings, BatchDialect>;
export type BatchRule = Rule<Settings, BatchDialect>;

const BATCH: Settings = { ...STANDARD, requests: ["C"], longBlocksAreOptional: false, hasOneMode: true };

export const PROFILES: Record<string, Profile<Settings>> = {
  standard: { document: `${DOCUMENT} (1988)`, settings: BATCH },
  g: {
    document: `${DOCUMENT} (1988), on YMODEM-g`,
    settings: { ...BATCH, requests: ["G"], mayOpenWith: ["G"], streams: true },
    // With no answer to a block, nothing that rests on one can be asked.
    rules: {
      ...each("*.bad-* *.duplicate* *.out-of-sequence* *.nak-* *.retries *.give-up *.cancel *.lone-can", OFF),
      ...each("*.truncated *.extra-* *.line-error *.garbage *.purge *.fragmented *.slow-sender", OFF),
      ...each("*.idle-nak *.false-eot *.eot-repeat *-mode *-resend *-ack *.late-c receiver.batch-end*", OFF),
      "receiver.start*": { source: forsberg("6") },
    },
  },
};

const { maxSize, replyTimeout, crcPeriod, nakPeriod, idleTimeout, cancelRun } = XMODEM;

export const SETTABLE: Settable<Settings> = {
  maxSize,
  replyTimeout,
  crcPeriod,
  nakPeriod,
  idleTimeout,
  cancelRun,
};
