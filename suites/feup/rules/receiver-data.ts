import { ascii, chunks, concat, toHex } from "../../../core/bytes.ts";
import { faulty } from "../../../core/faults.ts";
import { type Finding, fail, succeeds } from "../../../core/verdict.ts";
import { BCC2_FORMS } from "../bcc2.ts";
import { TEXT_MODE } from "../causes.ts";
import { findingIn } from "../checks.ts";
import { isSpecial, parity, stuff } from "../codec.ts";
import type { Dialect, FeupBench, FeupRule } from "../dialect.ts";
import { legalModuli } from "../editions.ts";
import {
  drawPiece,
  ordinaryBytes,
  pieceSize,
  pieceWithBcc2,
  plainPieces,
  specialRuns,
  WRAPPING_PACKETS,
} from "../payload.ts";
import { begin, refusalOf } from "../sending.ts";
import { SLIDES } from "../sources.ts";
import { requireTimeFor } from "../timing.ts";
import type { TolerantSender } from "../tolerant-sender.ts";

const UNKNOWN_PARAMETER = { type: 0x29, holds: "other", hex: toHex(ascii("rw-r--")) } as const;

/** Frame `index` was refused: offers it as a faulty peer would have written it, to name the mistake. */
async function refusalCause(sender: TolerantSender, index: number): Promise<string | undefined> {
  const { dialect } = sender;
  const { data = new Uint8Array(0), bytes } = sender.frame(index);
  const takes = (sent: Uint8Array, fault: string) =>
    succeeds(sender.expectAcknowledged(index, faulty(sender.frame(index), fault, sent)));
  if (data.some((byte) => isSpecial(byte, dialect))) {
    const late = await takes(sender.frame(index, "after-stuffing").bytes, "BCC2 computed after stuffing");
    return late ? BCC2_FORMS["after-stuffing"].cause : undefined;
  }
  if (!isSpecial(parity(data), dialect)) return TEXT_MODE;
  const unstuffed = concat(bytes.subarray(0, 4), stuff(data, dialect), [parity(data), dialect.flag]);
  return (await takes(unstuffed, "BCC2 not stuffed")) ? "The DUT does not destuff BCC2." : undefined;
}

async function expectAllStored(bench: FeupBench, pieces: readonly Uint8Array[]): Promise<void> {
  const sender = await begin(bench, { pieces, delivered: 1, resends: 1 });
  const refusal = await findingIn(sender.deliver(sender.last));
  if (refusal) fail({ ...refusal, cause: await refusalCause(sender, sender.delivered) });
  await sender.finish();
}

/** Its own sender's modulus first, then the legal ones. */
function moduliToTry({ packets: { modulus }, wrapsAt }: Dialect): Set<number> {
  return new Set([...(wrapsAt && modulus ? [wrapsAt] : []), ...legalModuli(modulus)]);
}

function refusalOfLongFile(bench: FeupBench, modulus: number): Promise<Finding | undefined> {
  const dialect = { ...bench.dialect, packets: { ...bench.dialect.packets, modulus } };
  const sizes = Array<number>(WRAPPING_PACKETS).fill(Math.min(pieceSize(bench), 128));
  return refusalOf(bench, { speak: dialect, pieces: plainPieces({ ...bench, dialect }, sizes) });
}

export const receiverDataRules: FeupRule[] = [
  {
    id: "feup.receiver.stuffing",
    level: "must",
    says: "All byte values are stored as they were sent, also runs of flags and escapes.",
    source: SLIDES.stuffing,
    async run(bench) {
      const { dialect, random } = bench;
      const room = Math.min(pieceSize(bench), 100) - 1;
      const contents = [...chunks(ordinaryBytes(dialect), room), ...chunks(specialRuns(dialect), room)];
      const pieces = contents.map((content, index) =>
        drawPiece(bench, index, () => concat(content, random.plain(1))),
      );
      await expectAllStored(bench, pieces);
    },
  },
  {
    id: "feup.receiver.stuffed-bcc2",
    level: "must",
    says: "A frame whose BCC2 is the escape or the flag, and so is stuffed, is taken.",
    source: SLIDES.stuffing,
    async run(bench) {
      const { dialect } = bench;
      const specials = [dialect.escape, dialect.flag, dialect.flag, dialect.escape];
      const pieces = specials.map((bcc2, index) => pieceWithBcc2(bench, index, pieceSize(bench), bcc2));
      await expectAllStored(bench, pieces);
    },
  },
  {
    id: "feup.receiver.packet-wrap",
    level: "must",
    says: "A file of 300 data packets is stored, though their numbers wrap.",
    source: SLIDES.packets,
    needs: ["stuffing"],
    async run(bench) {
      requireTimeFor(bench, WRAPPING_PACKETS);
      const refusals: Finding[] = [];
      for (const modulus of moduliToTry(bench.dialect)) {
        const refusal = await refusalOfLongFile(bench, modulus);
        if (!refusal) return modulus ? bench.note(`The packets were numbered modulo ${modulus}.`) : undefined;
        refusals.push(refusal);
      }
      const [first] = refusals;
      if (first) fail({ ...first, doubtful: refusals.some(({ doubtful }) => doubtful) });
    },
  },
  {
    id: "feup.receiver.unknown-tlv",
    level: "should",
    says: "A parameter of an unknown type in START and END is skipped.",
    source: SLIDES.packets,
    async run(bench) {
      const parameters = [UNKNOWN_PARAMETER, ...bench.dialect.parameters];
      const sender = await begin(bench, { speak: { parameters }, resends: 1 });
      await sender.finish();
    },
  },
  {
    id: "feup.receiver.optional-name",
    level: "should",
    says: "A START that gives the size and no name is taken.",
    source: SLIDES.application,
    async run(bench) {
      const parameters = bench.dialect.parameters.filter(({ holds }) => holds !== "name");
      const sender = await begin(bench, { speak: { parameters }, resends: 1 });
      await sender.finish();
    },
  },
];
