import { fromXmodem } from "../sending.ts";
import type { BatchRule } from "../settings.ts";
import { forsberg } from "../sources.ts";
import { batchRules } from "./receiver-batch.ts";
import { headerRules } from "./receiver-header.ts";

export const receiverRules: BatchRule[] = [
  ...fromXmodem("clean-transfer", { source: forsberg("5") }),
  ...fromXmodem("start start-repeat start-period"),
  ...headerRules,
  ...fromXmodem("transparency inner-padding"),
  ...fromXmodem("wrap", { says: "A file of 300 blocks is taken: the block numbered 0 after FF is data." }),
  ...fromXmodem("long-blocks", { says: "1K blocks are taken and stored whole.", source: forsberg("2") }),
  ...fromXmodem("mixed-sizes", {
    says: "Any mixture of 1K and short blocks is taken.",
    source: forsberg("2"),
  }),
  ...fromXmodem("second-transfer bad-check nak-byte bad-complement duplicate duplicate-at-wrap"),
  ...fromXmodem("out-of-sequence out-of-sequence-cancel truncated extra-byte line-error garbage purge"),
  ...fromXmodem("retries give-up fragmented slow-sender idle-nak eot false-eot"),
  ...fromXmodem("empty-file", { says: "An EOT straight after a block 0 with the length 0 is acknowledged." }),
  ...fromXmodem("cancel lone-can", { source: forsberg("4.1") }),
  ...batchRules,
  ...fromXmodem("stream stream-error", { profiles: ["g"], source: forsberg("6") }),
];
