import { Violation } from "../../../core/verdict.ts";
import { fromXmodem } from "../receiving.ts";
import type { BatchRule } from "../settings.ts";
import { forsberg } from "../sources.ts";
import { batchRules } from "./sender-batch.ts";
import { headerRules } from "./sender-header.ts";

const mayCancel = (rule: BatchRule): BatchRule => ({
  ...rule,
  run: (bench) =>
    rule.run(bench).catch((error: unknown) => {
      if (!(error instanceof Violation) || error.finding.frame?.kind !== "CAN") throw error;
      bench.note("The DUT cancels, which is legal.");
    }),
});

export const senderRules: BatchRule[] = [
  ...fromXmodem("clean-transfer", { source: forsberg("5") }),
  ...fromXmodem("waits patience start-noise"),
  ...fromXmodem("crc-mode", { says: "C is answered with correct CRC blocks.", source: forsberg("2") }),
  ...fromXmodem("checksum-mode", {
    level: "must",
    says: "NAK is answered with correct checksum blocks, or with CAN by a sender that insists on CRCs.",
    source: forsberg("2 and 4.3"),
  }).map(mayCancel),
  ...headerRules,
  ...fromXmodem("block-format transparency wrap padding exact-multiple"),
  ...fromXmodem("empty-file", {
    says: "An empty file is block 0 and EOT; one block of padding between is legal.",
  }),
  ...fromXmodem("nak-resend extra-c late-c lost-ack garbled-ack retries give-up"),
  ...fromXmodem("eot eot-resend", { source: forsberg("2") }),
  ...fromXmodem("cancel lone-can", { source: forsberg("4.1") }),
  ...batchRules,
  ...fromXmodem("stream", { profiles: ["g"], source: forsberg("6") }),
];
