import { inheritor } from "../../xmodem/inherit.ts";
import { adapted, fromXmodem, unaware } from "../sending.ts";
import type { ExtBench, ExtRule } from "../settings.ts";
import { adontec } from "../sources.ts";
import { baseRules, cleanTransfer } from "./receiver-base.ts";
import { existingRules } from "./receiver-existing.ts";
import { infoRules } from "./receiver-info.ts";

/** 300 blocks of more than this would take minutes on a serial line. */
const LARGEST_FOR_WRAP = 2048;

const asUnawareSender = inheritor("xmodem-ext", "receiver", unaware);
const inSmallBlocks = inheritor("xmodem-ext", "receiver", (bench: ExtBench) =>
  (bench.dialect.blockSize ?? 0) > LARGEST_FOR_WRAP ? unaware(bench) : adapted(bench),
);

export const receiverRules: ExtRule[] = [
  cleanTransfer,
  ...fromXmodem("start-repeat", { source: adontec("Timeouts") }),
  ...asUnawareSender("clean-transfer", {
    name: "unaware-sender",
    says: "A sender that answers with plain XMODEM/CRC blocks is served.",
    source: adontec("Synchronizing with an unaware sender"),
  }),
  ...fromXmodem("checksum-fallback"),
  ...baseRules,
  ...fromXmodem("transparency inner-padding"),
  ...inSmallBlocks("wrap", { needs: ["unaware-sender"] }),
  ...fromXmodem("second-transfer"),
  ...fromXmodem("bad-check", { source: adontec("Retries") }),
  ...fromXmodem("truncated", { source: adontec("Last Packet and File Size"), needs: ["bad-check"] }),
  ...fromXmodem("nak-byte bad-complement duplicate"),
  ...inSmallBlocks("duplicate-at-wrap", { needs: ["duplicate", "wrap", "unaware-sender"] }),
  ...fromXmodem("out-of-sequence extra-byte line-error garbage slow-sender"),
  ...fromXmodem("purge idle-nak", { level: "should" }),
  ...fromXmodem("fragmented", { level: "should", source: adontec("Timeouts") }),
  ...fromXmodem("retries", {
    says: "Five bad copies of one block are survived, and five more of a later one.",
    source: adontec("Retries"),
  }),
  ...fromXmodem("eot false-eot empty-file lone-can"),
  ...fromXmodem("cancel", {
    says: "Two CANs stop the receiver.",
    source: adontec("Graceful Abort"),
    needs: ["abort"],
  }),
  ...[...infoRules, ...existingRules].map((rule) => ({ ...rule, profiles: ["fi"] })),
];
