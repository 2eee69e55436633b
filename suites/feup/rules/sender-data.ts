import { concat, equal, hexByte, showBytes, toHex } from "../../../core/bytes.ts";
import { count } from "../../../core/text.ts";
import { check, fail, setUp, skip, undecided } from "../../../core/verdict.ts";
import { bodyOf, type LinkFrame, parity, stuff } from "../codec.ts";
import { packetOf } from "../content.ts";
import { BCC2_FORMS, type Dialect, type FeupBench, type FeupRule } from "../dialect.ts";
import { legalModuli } from "../editions.ts";
import { parameterOf, readControl, readData, SIZE } from "../packets.ts";
import { ordinaryBytes, pieceWithBcc2, specialRuns, TEXT_MODE, WRAPPING_PACKETS } from "../payload.ts";
import { begin, connect, fileOfPackets, observe, requireOurFile } from "../receiving.ts";
import { SLIDES } from "../settings.ts";
import { readSize } from "../sizes.ts";
import { requireTimeFor } from "../timing.ts";

/** What is wrong with a frame whose data needed stuffing, given the part of the file that it should hold. */
function stuffingCause(frame: LinkFrame, dialect: Dialect): string | undefined {
  const { data = new Uint8Array(0), bcc2 } = frame;
  const { length, content } = readData(data, dialect.packets, dialect.lowByteFirst);
  if (bcc2 === BCC2_FORMS["after-stuffing"].of(data, dialect)) return BCC2_FORMS["after-stuffing"].cause;
  if (Buffer.from(data).includes("\r\n")) return TEXT_MODE;
  return content.length < length
    ? "The frame is shorter than its packet says: a flag or an escape in the data was not stuffed."
    : undefined;
}

function lengthCause({ lowByteFirst, padded, spansFrames }: Dialect): string | undefined {
  if (lowByteFirst) return "The length's low byte comes first; the order is L2 L1.";
  if (spansFrames) return "The packet goes on in the next frame; an I frame must hold a whole packet.";
  return padded ? "The packet is filled up to a fixed size." : undefined;
}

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

const sizeType = ({ parameters }: Dialect): number =>
  parameters.find(({ holds }) => holds === "size")?.type ?? SIZE;

/** The first data frame whose number does not follow the one before it. */
function misnumbered(frames: readonly LinkFrame[], modulus: number): LinkFrame | undefined {
  const numberAt = (index: number) => frames[index]?.data?.[1] ?? 0;
  return frames.find((_, index) => index > 0 && numberAt(index) !== (numberAt(index - 1) + 1) % modulus);
}

function checkNumbers(frames: readonly LinkFrame[], moduli: readonly number[]): void {
  const breaks = moduli.map((modulus) => misnumbered(frames, modulus));
  const frame = breaks.at(-1);
  if (!frame || breaks.includes(undefined)) return;
  const before = frames[frames.indexOf(frame) - 1]?.data?.[1];
  const expected = `consecutive packet numbers, modulo ${moduli.join(" or ")}`;
  fail({ expected, observed: `${frame.data?.[1]} after ${before}`, frame });
}

export const dataRules: FeupRule[] = [
  {
    id: "feup.sender.stuffing",
    level: "must",
    says: "All byte values are sent as they are, flags and escapes stuffed, with BCC2 computed before stuffing.",
    source: SLIDES.stuffing,
    async run(bench) {
      const { dialect, random } = bench;
      requireOurFile(bench);
      const file = concat(ordinaryBytes(dialect), specialRuns(dialect), random.plain(20));
      const receiver = await connect(bench, { file });
      await setUp(() => receiver.upTo(0));
      while (!receiver.isAtEnd()) {
        const frame = await receiver.advance();
        const packet = packetOf(frame, dialect);
        const isRight = packet !== frame.data || frame.bcc2 === BCC2_FORMS[dialect.bcc2].of(packet, dialect);
        const cause = stuffingCause(frame, dialect);
        check(isRight, {
          expected: `a right BCC2 in ${frame.label}`,
          observed: `that ${frame.problem}`,
          frame,
          cause,
        });
      }
      await receiver.finish();
    },
    needs: ["clean-transfer"],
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
        const packet = packetOf(frame, dialect);
        if (parity(packet) !== bcc2)
          undecided(`The DUT cut the file up differently, so no BCC2 was ${hexByte(bcc2)}.`);
        const due = stuff(Uint8Array.of(bcc2), dialect);
        const tail = bodyOf(frame.bytes, dialect).subarray(-2);
        const isBare = packet !== frame.data || frame.bcc2 === bcc2;
        check(equal(tail, due), {
          expected: `${frame.label} to end in ${showBytes(due)}, as its BCC2 is ${hexByte(bcc2)}`,
          observed: isBare ? `a bare ${hexByte(bcc2)}` : showBytes(tail),
          frame,
          cause: isBare ? "BCC2 is appended after stuffing; it must be stuffed like the data." : undefined,
        });
      }
    },
  },
  {
    id: "feup.sender.start-packet",
    level: "must",
    says: "The first packet is START, made of whole TLVs, one of which gives the file's true size.",
    source: SLIDES.application,
    async run(bench) {
      const { dialect } = bench;
      const receiver = await connect(bench);
      const frame = await setUp(() => receiver.upTo(0));
      const packet = packetOf(frame, dialect);
      check(packet[0] === dialect.packets.start, {
        expected: "START as the first packet",
        observed: frame.label,
        frame,
      });
      const { problem } = readControl(packet);
      check(!problem, { expected: "whole TLVs in START", observed: `${problem}`, frame });
      const size = receiver.file?.length ?? dialect.ownFile?.size;
      const value = parameterOf(packet, SIZE);
      const type = sizeType(dialect);
      check(value !== undefined && readSize(value).some((reading) => reading.size === size), {
        expected: `parameter 00 to give the size, ${size}, in any byte order or as text`,
        observed: value ? showBytes(value) || "an empty value" : "no such parameter",
        frame,
        cause: type === SIZE ? undefined : `The DUT gives the size as parameter ${hexByte(type)}.`,
      });
    },
  },
  {
    id: "feup.sender.end-packet",
    level: "must",
    says: "The last packet is END, and repeats the parameters of START.",
    source: SLIDES.application,
    async run(bench) {
      const { frames, packets } = await observe(bench);
      if (packets[0]?.[0] !== bench.dialect.packets.start) skip("The DUT sends no START.");
      const frame = frames.at(-1);
      const [start = new Uint8Array(0), end = start] = [packets[0], packets.at(-1)];
      check(end[0] === bench.dialect.packets.end, {
        expected: "END as the last packet",
        observed: `${frame?.label}`,
        frame,
      });
      const listed = (packet: Uint8Array) => {
        const { parameters, problem } = readControl(packet);
        return [problem, ...parameters.map(({ type, value }) => `${type} ${toHex(value)}`).sort()].join();
      };
      check(listed(end) === listed(start), {
        expected: `the parameters of START, ${showBytes(start.subarray(1))}`,
        observed: showBytes(end.subarray(1)) || "none",
        frame,
      });
    },
  },
  {
    id: "feup.sender.data-packet",
    level: "must",
    says: "Data packets give their true length, high byte first, and consecutive numbers from any first one.",
    source: SLIDES.packets,
    async run(bench) {
      const { dialect } = bench;
      const { dataFrames } = await observe(bench);
      for (const frame of dataFrames) {
        const { length, content } = readData(packetOf(frame, dialect), dialect.packets);
        check(length === content.length, {
          expected: `L2 L1 to give the ${count(content.length, "byte")} of ${frame.label}`,
          observed: `${length}`,
          frame,
          cause: lengthCause(dialect),
        });
      }
      // Wrapping is another rule's.
      const early = dataFrames.slice(0, 50);
      if (dialect.packets.modulus) checkNumbers(early, legalModuli(dialect.packets.modulus));
    },
  },
  {
    id: "feup.sender.packet-wrap",
    level: "must",
    says: "Packet numbers wrap at the profile's modulus, and a file of 300 packets is sent whole.",
    source: SLIDES.packets,
    needs: ["data-packet", "stuffing"],
    async run(bench) {
      const { modulus } = bench.dialect.packets;
      requireTimeFor(bench, WRAPPING_PACKETS);
      const [receiver] = await begin(bench, { file: fileOfPackets(bench, WRAPPING_PACKETS) });
      const [start = new Uint8Array(0)] = receiver.packets;
      const announced = parameterOf(start, sizeType(bench.dialect));
      if (announced && receiver.file && receiver.file.length >= 256 ** announced.length)
        skip(`The DUT's size field, of ${count(announced.length, "byte")}, cannot describe so large a file.`);
      await receiver.finish();
      const { dataFrames } = receiver;
      if (dataFrames.length <= (modulus || 256) + 1)
        skip(`The DUT sent only ${count(dataFrames.length, "data packet")}.`);
      if (modulus) checkNumbers(dataFrames, legalModuli(modulus));
    },
  },
];
