import { hexByte, showBytes, toHex } from "../../../core/bytes.ts";
import { count } from "../../../core/text.ts";
import { check, fail, skip } from "../../../core/verdict.ts";
import { lengthCause } from "../causes.ts";
import type { LinkFrame } from "../codec.ts";
import { packetOf } from "../content.ts";
import type { Dialect, FeupRule } from "../dialect.ts";
import { legalModuli } from "../editions.ts";
import { parameterOf, readControl, readData, SIZE } from "../packets.ts";
import { WRAPPING_PACKETS } from "../payload.ts";
import { begin, fileOfPackets, observe } from "../receiving.ts";
import { readSize } from "../sizes.ts";
import { SLIDES } from "../sources.ts";
import { requireTimeFor } from "../timing.ts";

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

/** A control packet's parameters, whatever their order. */
function parameterSet(packet: Uint8Array): string {
  const { parameters, problem } = readControl(packet);
  return [problem, ...parameters.map(({ type, value }) => `${type} ${toHex(value)}`).sort()].join();
}

export const senderPacketRules: FeupRule[] = [
  {
    id: "feup.sender.start-packet",
    level: "must",
    says: "The first packet is START, made of whole TLVs, one of which gives the file's true size.",
    source: SLIDES.application,
    async run(bench) {
      const { dialect } = bench;
      const [{ fileSize }, frame] = await begin(bench, { upTo: 0 });
      const packet = packetOf(frame, dialect);
      const isStart = packet[0] === dialect.packets.start;
      check(isStart, { expected: "START as the first packet", observed: frame.label, frame });
      const { problem } = readControl(packet);
      check(!problem, { expected: "whole TLVs in START", observed: `${problem}`, frame });
      const value = parameterOf(packet, SIZE);
      const type = sizeType(dialect);
      check(value !== undefined && readSize(value).some(({ size }) => size === fileSize), {
        expected: `parameter 00 to give the size, ${fileSize}, in any byte order or as text`,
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
      const isEnd = end[0] === bench.dialect.packets.end;
      check(isEnd, { expected: "END as the last packet", observed: `${frame?.label}`, frame });
      check(parameterSet(end) === parameterSet(start), {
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
