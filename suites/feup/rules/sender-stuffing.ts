import { concat, equal, hexByte, showBytes } from "../../../core/bytes.ts";
import { check, undecided } from "../../../core/verdict.ts";
import { bcc2Of } from "../bcc2.ts";
import { stuffingCause } from "../causes.ts";
import { bodyOf, type LinkFrame, parity, stuff } from "../codec.ts";
import { hasBareFlag, packetOf } from "../content.ts";
import type { Dialect, FeupBench, FeupRule } from "../dialect.ts";
import { ordinaryBytes, pieceWithBcc2, specialRuns } from "../payload.ts";
import { begin, requireOurFile } from "../receiving.ts";
import { SLIDES } from "../sources.ts";

/** Has the DUT send a data frame whose BCC2 is due to be `bcc2`, even if its packet header is not as we expect. */
async function frameWithBcc2(bench: FeupBench, bcc2: number): Promise<LinkFrame> {
  const { dialect } = bench;
  const sent = async (target: number) => {
    const file = pieceWithBcc2(bench, 0, Math.min(dialect.packetSize ?? 100, 100), target);
    return (await begin(bench, { file }))[1];
  };
  const frame = await sent(bcc2);
  const error = parity(packetOf(frame, dialect)) ^ bcc2;
  return error ? sent(bcc2 ^ error) : frame;
}

function checkStuffedBcc2(frame: LinkFrame, bcc2: number, dialect: Dialect): void {
  const due = stuff(Uint8Array.of(bcc2), dialect);
  const tail = bodyOf(frame.bytes, dialect).subarray(-2);
  const isBare = hasBareFlag(frame, dialect) || frame.bcc2 === bcc2;
  check(equal(tail, due), {
    expected: `${frame.label} to end in ${showBytes(due)}, as its BCC2 is ${hexByte(bcc2)}`,
    observed: isBare ? `a bare ${hexByte(bcc2)}` : showBytes(tail),
    frame,
    cause: isBare ? "BCC2 is appended after stuffing; it must be stuffed like the data." : undefined,
  });
}

export const senderStuffingRules: FeupRule[] = [
  {
    id: "feup.sender.stuffing",
    level: "must",
    says: "All byte values are sent as they are, flags and escapes stuffed, with BCC2 computed before stuffing.",
    source: SLIDES.stuffing,
    needs: ["clean-transfer"],
    async run(bench) {
      const { dialect, random } = bench;
      requireOurFile(bench);
      const file = concat(ordinaryBytes(dialect), specialRuns(dialect), random.plain(20));
      const [receiver] = await begin(bench, { file, upTo: 0 });
      while (!receiver.isAtEnd()) {
        const frame = await receiver.advance();
        check(!frame.data || hasBareFlag(frame, dialect) || frame.bcc2 === bcc2Of(frame.data, dialect), {
          expected: `a right BCC2 in ${frame.label}`,
          observed: `that ${frame.problem}`,
          frame,
          cause: stuffingCause(frame, dialect),
        });
      }
      await receiver.finish();
    },
  },
  {
    id: "feup.sender.stuffed-bcc2",
    level: "must",
    says: "A BCC2 that is the flag or the escape is stuffed.",
    source: SLIDES.stuffing,
    needs: ["clean-transfer"],
    async run(bench) {
      const { dialect } = bench;
      requireOurFile(bench);
      for (const bcc2 of [dialect.flag, dialect.escape]) {
        const frame = await frameWithBcc2(bench, bcc2);
        if (parity(packetOf(frame, dialect)) !== bcc2)
          undecided(`The DUT cut the file up differently, so no BCC2 was ${hexByte(bcc2)}.`);
        checkStuffedBcc2(frame, bcc2, dialect);
      }
    },
  },
];
