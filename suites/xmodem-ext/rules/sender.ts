import { inheritor } from "../../xmodem/inherit.ts";
import { fromXmodem } from "../receiving.ts";
import type { ExtBench, ExtRule } from "../settings.ts";
import { adontec } from "../sources.ts";
import { baseRules, cleanTransfer } from "./sender-base.ts";
import { infoRules } from "./sender-info.ts";
import { requestRules } from "./sender-requests.ts";

/** XMODEM's own receiver, whose request is a bare C or NAK. */
const asUnawareReceiver = inheritor("xmodem-ext", "sender", (bench: ExtBench) => {
  const { ends, ownFile } = bench.dialect;
  const settings = { ...bench.settings, hasOneMode: true, endsShort: false };
  return { ...bench, settings, dialect: { streams: false, ends, ownFile } };
});

const FALLBACK = adontec("Requesting Extended XMODEM Options");

/** A sender that fails `info` has one defect, not twenty. */
const ofFileInformation = (rule: ExtRule): ExtRule => ({
  ...rule,
  profiles: ["fi"],
  needs: rule.id.endsWith(".info") ? rule.needs : ["info", ...(rule.needs ?? [])],
});

export const senderRules: ExtRule[] = [
  cleanTransfer,
  ...fromXmodem("waits"),
  ...fromXmodem("patience", { source: adontec("Timeouts") }),
  ...fromXmodem("start-noise"),
  ...asUnawareReceiver("crc-mode", {
    says: "A bare C is answered with XMODEM/CRC blocks.",
    source: adontec("Synchronization"),
  }),
  ...asUnawareReceiver("checksum-mode", { level: "must", source: FALLBACK }),
  ...asUnawareReceiver("block-format", {
    name: "plain-blocks",
    says: "The blocks for a bare C are XMODEM's own: full, the last one too.",
    source: adontec("The Standard XMODEM Protocol"),
    needs: ["block-format", "crc-mode"],
  }),
  ...fromXmodem("block-format", {
    says: "Blocks are numbered from 1 and carry the number's complement; all but the last are full.",
    source: adontec("Samples from the real world"),
  }),
  ...baseRules,
  ...fromXmodem("transparency wrap"),
  ...fromXmodem("empty-file", { says: "An empty file is sent as EOT alone, or as one block." }),
  ...fromXmodem("nak-resend garbled-ack eot eot-resend lone-can"),
  ...fromXmodem("retries", {
    says: "Five NAKs of one block are survived, and five more of a later one.",
    source: adontec("Retries"),
  }),
  ...fromXmodem("cancel", {
    says: "Two CANs stop the sender.",
    source: adontec("Graceful Abort"),
    needs: ["abort"],
  }),
  ...[...infoRules, ...requestRules].map(ofFileInformation),
];
