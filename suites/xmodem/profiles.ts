import type { Profile, RuleChange } from "../../core/suite.ts";
import { SHORT_SIZE, STX } from "./codec.ts";
import type { Settings } from "./settings.ts";
import { amulet, avr350, pic, sunplus, TITLES, tiger } from "./sources.ts";

export const STANDARD: Settings = {
  blockSize: SHORT_SIZE,
  longHeader: STX,
  replyTimeout: 10_000,
  syncTimeout: 60_000,
  requests: ["C", "C", "C", "NAK"],
  mayOpenWith: ["C", "NAK"],
  crcPeriod: 3000,
  nakPeriod: 10_000,
  idleTimeout: 10_000,
  retries: 9,
  longBlocksAreOptional: true,
  endsShort: false,
  duplicateMayGetNak: false,
  outOfSequence: "CAN",
  outOfSequenceCans: 1,
  cancelRun: 2,
  canRestarts: false,
  lingers: false,
  endsWithEtb: false,
  streams: false,
  hasOneMode: false,
};

const SMALL_CRC_RECEIVER: Settings = {
  ...STANDARD,
  requests: ["C"],
  idleTimeout: 1000,
  wholeBlockTimeout: 1000,
  outOfSequence: "NAK",
  lingers: true,
  hasOneMode: true,
};

export const OFF: RuleChange = { level: "off" };
const SHOULD: RuleChange = { level: "should" };

/** The same change for each of the rules in a list. */
export const each = (names: string, change: RuleChange) =>
  Object.fromEntries(names.split(" ").map((name) => [name, change]));

const PIC_THEORY = pic("Teoría de Operación");
const PIC_ERRORS = pic("Recuperación de Errores y Temporización Xmodem");

export const PROFILES: Record<string, Profile<Settings>> = {
  standard: {
    document: `${TITLES.christensen}, with its CRC Option Addendum`,
    settings: STANDARD,
  },
  avr350: {
    document: TITLES.avr350,
    settings: { ...SMALL_CRC_RECEIVER, nakPeriod: 3000 },
    rules: {
      ...each("*.checksum-* *.out-of-sequence-cancel *.cancel *.lone-can", OFF),
      ...each("receiver.start* sender.crc-mode", { source: avr350("4") }),
      ...each("*.bad-check *.truncated *.line-error *.fragmented *.idle-nak", { source: avr350("5") }),
      "receiver.duplicate*": { source: avr350("6") },
      "receiver.out-of-sequence": { level: "should", source: avr350("9.7") },
      "receiver.purge": { level: "should", source: avr350("9.4") },
    },
  },
  amulet: {
    document: TITLES.amulet,
    settings: {
      ...SMALL_CRC_RECEIVER,
      mayOpenWith: ["C"],
      duplicateMayGetNak: true,
      canRestarts: true,
      endsWithEtb: true,
    },
    rules: {
      ...each("*.checksum-* *.out-of-sequence-cancel *.cancel *.lone-can", OFF),
      ...each("receiver.start* sender.crc-mode", { source: amulet("Synchronization") }),
      ...each("*.bad-check *.duplicate* *.truncated *.line-error *.fragmented *.idle-nak", {
        source: amulet("Receiver Considerations"),
      }),
      "receiver.purge": SHOULD,
    },
  },
  sunplus: {
    document: TITLES.sunplus,
    settings: {
      ...STANDARD,
      requests: ["C", "NAK", "C", "NAK", "C", "NAK"],
      nakPeriod: 3000,
      duplicateMayGetNak: true,
      lingers: true,
    },
    rules: {
      ...each("receiver.start* *.checksum-fallback", { source: sunplus("1.3.4") }),
      ...each("*.duplicate* *.line-error *.eot-repeat", { source: sunplus("1.3.3, table 1-1") }),
      "sender.padding": { level: "must", source: sunplus("1.3.4") },
    },
  },
  pic: {
    document: TITLES.pic,
    settings: {
      ...STANDARD,
      requests: ["NAK"],
      mayOpenWith: ["NAK"],
      outOfSequenceCans: 2,
      hasOneMode: true,
    },
    rules: {
      ...each("*.checksum-fallback *.lone-can *.patience *.crc-mode *.extra-c *.late-c", OFF),
      ...each("receiver.start* *.cancel", { source: PIC_THEORY }),
      ...each("*.bad-complement *.duplicate* *.out-of-sequence* *.idle-nak", { source: PIC_ERRORS }),
      ...each("*.checksum-mode *.padding *.start-noise", { level: "must", source: PIC_THEORY }),
      "receiver.purge": SHOULD,
    },
  },
  tiger: {
    document: TITLES.tiger,
    settings: { ...STANDARD, requests: ["C"], duplicateMayGetNak: true, outOfSequence: "NAK", cancelRun: 3 },
    rules: {
      ...each("*.checksum-fallback *.out-of-sequence-cancel", OFF),
      ...each("*.duplicate* *.out-of-sequence *.cancel *.lone-can *.retries", { source: tiger("XModem") }),
      "receiver.purge": SHOULD,
      "sender.padding": { level: "must", source: tiger("XModem") },
    },
  },
  "1k-g": {
    document: `${TITLES.tiger}, on XModem-1KG`,
    settings: { ...STANDARD, requests: ["G"], mayOpenWith: ["G"], streams: true, cancelRun: 3 },
    rules: {
      // With no answer to a block, nothing that rests on one can be asked.
      "*": OFF,
      ...each("*.clean-transfer *.transparency *.wrap *.eot *.stream* *.start *.start-repeat", {
        level: "must",
      }),
      ...each("*.inner-padding *.long-blocks *.mixed-sizes *.second-transfer", { level: "must" }),
      ...each("sender.waits sender.block-format sender.exact-multiple", { level: "must" }),
      ...each("*.empty-file sender.patience sender.padding sender.start-noise", SHOULD),
      "receiver.start*": { source: tiger("XModem-1KG") },
    },
  },
};
