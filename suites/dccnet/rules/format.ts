import { concat, hexByte, latin1 } from "../../../core/bytes.ts";
import { decodeAll } from "../../../core/frame.ts";
import { count } from "../../../core/text.ts";
import { check, fail, setUp, succeeds } from "../../../core/verdict.ts";
import { checksumCause, framingCause } from "../causes.ts";
import { codecFor, encode, hexWord, type Packet } from "../codec.ts";
import { type DccnetBench, type DccnetRule, wantedFormat } from "../dialect.ts";
import { ACK, END, type Format } from "../format.ts";
import { checksumVariants } from "../guesses.ts";
import { deliverPending, finish, nudge, sendEnd } from "../our-file.ts";
import { evenSize, twiceCarryingLine } from "../payload.ts";
import type { Probe } from "../probe.ts";
import { cite } from "../sources.ts";
import { connect, longFile, startReceiver } from "../start.ts";
import { collect } from "../their-file.ts";

/** Traffic in both directions, as far as the DUT goes along with it. */
async function converse(bench: DccnetBench, file = longFile(bench)): Promise<Probe> {
  const probe = await connect(bench, file);
  for (let round = 0; round < 3 && !bench.dialect.acknowledgesNothing; round++) {
    await nudge(probe);
    await deliverPending(probe);
  }
  if (!bench.dialect.sendsNothing) await succeeds(collect(probe));
  await sendEnd(probe);
  await probe.idle(probe.period / 5);
  return probe;
}

function checkWholeFrames(probe: Probe, expected: string): void {
  for (const frame of probe.heard) {
    check(frame.kind !== "junk", { expected, observed: frame.problem ?? frame.label, frame });
    check(!probe.isInterleaved(frame), {
      expected: "one frame to end before the next begins",
      observed: `the start of a frame inside ${frame.label}`,
      cause: "Two threads may be writing at once, or the length field counts more than the data.",
      frame,
    });
    const hasUpperCase = probe.format.encoding === "hex" && /[A-F]/.test(latin1(frame.bytes));
    check(!hasUpperCase, { expected: "lower-case hex", observed: `upper case in ${frame.label}`, frame });
  }
}

function checkAck(frame: Packet): void {
  const observed = `flags ${hexByte(frame.flags)} and ${count(frame.data.length, "byte")} of data`;
  const holds = frame.flags === ACK && frame.data.length === 0;
  check(holds, { expected: "flags 80 and no data in an ACK", observed, frame });
  check(frame.id <= 1, { expected: "ID 0 or 1 in an ACK", observed: frame.label, frame });
}

function checkDataFrames(probe: Probe): void {
  const { dataFlags, hasEnd } = probe.layout;
  for (const [index, frame] of probe.frames.entries()) {
    const { id, flags, data, isEnd, label } = frame;
    const before = probe.frames[index - 1];
    check(id === (before ? before.id ^ 1 : 0), {
      expected: before ? `ID ${before.id ^ 1} after ${before.label}` : "ID 0 on the first frame",
      observed: label,
      frame,
    });
    check(flags === (dataFlags | (isEnd ? END : 0)), {
      expected: `flags ${hexByte(dataFlags)}${hasEnd ? " or END" : ""} on a data frame`,
      observed: `flags ${hexByte(flags)}`,
      frame,
    });
    check(data.length > 0 || isEnd, {
      expected: "at least one byte in a data frame",
      observed: label,
      frame,
    });
  }
}

/** A violation for the first of `packets` whose checksum is not the one that the profile asks for. */
function checkChecksums({ bench, format }: Probe, packets: readonly Packet[], wanted: Format): void {
  for (const frame of packets) {
    const holdsIn = (each: Format) => decodeAll(codecFor(each), frame.bytes).every(({ problem }) => !problem);
    if (holdsIn(wanted)) continue;
    const spoken = checksumVariants(format).find(holdsIn);
    fail({
      expected: `checksum ${hexWord(encode(wanted, frame).checksum)} on ${frame.label}`,
      observed: hexWord(frame.checksum),
      cause: checksumCause(spoken ?? bench.dialect, wanted),
      frame,
    });
  }
}

export const formatRules: DccnetRule[] = [
  {
    id: "dccnet.node.frame-format",
    level: "must",
    says: "Only whole frames are sent, in the edition's layout and encoding, with right lengths, IDs and flags, and with data unless they carry END.",
    source: cite("framing"),
    async run(bench) {
      const probe = await converse(bench);
      const cause = framingCause(bench.dialect, bench.settings);
      const [first] = probe.heard;
      const expected = `frames as the edition of ${bench.settings.edition} lays them out`;
      const observed = `${first?.label} in another format`;
      check(!cause, { expected, observed, cause, frame: first });
      checkWholeFrames(probe, expected);
      await setUp(async () => check(first !== undefined, { expected, observed: "silence", doubtful: true }));
      checkDataFrames(probe);
    },
  },
  {
    id: "dccnet.node.ack-format",
    level: "must",
    says: "An ACK has the ID of the frame that it confirms, the ACK flag alone, and no data.",
    source: cite("receiving"),
    async run(bench) {
      const probe = await startReceiver(bench);
      await setUp(() => probe.deliver());
      await sendEnd(probe);
      const { acks } = probe;
      for (const ack of acks) checkAck(ack);
      const { ackId } = bench.dialect;
      const labels = acks.slice(0, 2).map(({ label }) => label);
      check(!ackId, {
        expected: "ACK 0 for data 0, then ACK 1 for data 1",
        observed: labels.join(", then "),
        cause: ackId === "the next ID" ? "The DUT names the frame that it wants next." : undefined,
        frame: acks[0],
      });
    },
  },
  {
    id: "dccnet.node.checksum",
    level: "must",
    says: "The checksum is the Internet checksum of the whole decoded frame, in the profile's byte order.",
    source: cite("errors"),
    async run(bench) {
      const { dialect, settings, random } = bench;
      const { checksumOddByte } = dialect;
      const wanted = { ...wantedFormat(dialect, settings), checksumOddByte };
      const probe = await converse(bench, twiceCarryingLine(random, dialect));
      checkChecksums(probe, probe.wholePackets("even"), wanted);
      // Where every ACK is of odd length, a mistake of the dialect may have shown in those alone.
      if (checksumCause(dialect, wanted)) checkChecksums(probe, probe.wholePackets("odd"), wanted);
      if (dialect.acknowledgesNothing) return;
      const receiver = await startReceiver(bench);
      await setUp(() => receiver.deliver());
      const frame = receiver.frame(twiceCarryingLine(random, dialect, receiver.nextId));
      await receiver.deliver(frame, "(its sum carries twice)", 2);
    },
  },
  {
    id: "dccnet.node.odd-length",
    level: "must",
    says: "A frame of odd length is padded for its checksum, in both directions.",
    source: cite("errors"),
    async run(bench) {
      const { dialect, settings, random } = bench;
      const wanted = { ...dialect, checksumOddByte: wantedFormat(dialect, settings).checksumOddByte };
      const size = evenSize(dialect, 24) + 1;
      const probe = await converse(bench, concat(random.plain(size - 1), [0x0a]));
      // A checksum that is wrong at any length is not this rule's.
      if (!dialect.sendsWrongChecksums) checkChecksums(probe, probe.wholePackets("odd"), wanted);
      const receiver = await startReceiver(bench);
      for (const each of [size, size % 2 || 2]) {
        const frame = encode(wanted, receiver.frame(receiver.line(each)));
        await receiver.deliver(frame, "(a frame of odd length)", 2);
      }
      await finish(receiver);
    },
  },
];
