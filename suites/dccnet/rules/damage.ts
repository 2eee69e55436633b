import { ascii, concat, latin1, view } from "../../../core/bytes.ts";
import { faulty, garbage } from "../../../core/faults.ts";
import { type Frame, junk } from "../../../core/frame.ts";
import { unwritten } from "../../../core/suite.ts";
import { skip } from "../../../core/verdict.ts";
import { expectIgnored } from "../checks.ts";
import { frameImage, type Packet } from "../codec.ts";
import type { DccnetBench, DccnetRule } from "../dialect.ts";
import { isStuffed, needsEscape, onWire, readField, SYNC, writeField } from "../format.ts";
import { finish } from "../our-file.ts";
import { withWrongChecksum } from "../payload.ts";
import type { Probe } from "../probe.ts";
import { cite } from "../sources.ts";
import { startReceiver } from "../start.ts";

const HEX_PROFILES = ["2018", "2019", "2019-report"];
/** More than any frame of 2024 holds, and than most buffers do. */
const EXCESS_LENGTH = 0x1100;
/** Sixteen characters, which keep a DUT that reads eight at a time in step. */
const NOT_HEX = ascii("xyz !?\r\n\x00\xff\xfe zyx\n");

const junkOnWire = ({ format }: Probe, bytes: Uint8Array, fault: string): Frame =>
  faulty(junk(onWire(format, bytes)), fault);

/** `packet` with its decoded bytes changed by `change`. */
function damaged(
  { format }: Probe,
  packet: Packet,
  fault: string,
  change: (image: Buffer) => Uint8Array,
): Packet {
  return { ...packet, fault, bytes: onWire(format, change(view(frameImage(format, packet)))) };
}

function withChangedBit(probe: Probe, packet: Packet): Packet {
  const at = probe.layout.headerSize + 3;
  return damaged(probe, packet, "one data bit changed", (image) => image.with(at, image.readUInt8(at) ^ 1));
}

/** The two characters of byte `at` become "zz". */
const withNonHex = (packet: Packet, at: number): Frame =>
  faulty(
    packet,
    "a frame with two characters that are not hex",
    concat(packet.bytes).fill(0x7a, 2 * at, 2 * at + 2),
  );

function withLength(probe: Probe, packet: Packet, lengthAt: number, by: number): Frame {
  return damaged(probe, packet, `length too ${by < 0 ? "short" : "long"} by ${Math.abs(by)}`, (image) => {
    writeField(probe.format, image, readField(probe.format, image, lengthAt) + by, lengthAt);
    return image;
  });
}

/**
 * The DUT must take `packet`, and one more. A DUT that has misread a length rightly waits for that many
 * bytes, so it gets up to `owed` of them if a resend does not help.
 */
async function expectRecovery(probe: Probe, packet: Packet, occasion: string, owed = 0): Promise<void> {
  const answer = probe.watchForAck(packet);
  if (owed > 0 && !isStuffed(probe.format)) {
    await probe.transmit(packet);
    if (!(await probe.until(probe.period / 2, answer)))
      await probe.transmit(junkOnWire(probe, Buffer.alloc(owed, "0"), "filler"));
  }
  if (answer()) probe.onConfirmed(packet);
  else await probe.deliver(packet, `after ${occasion}`);
  probe.countCopies(2);
  await probe.deliver(probe.frame(), `after ${occasion} and one good frame`);
}

/** A frame arrives as `damage` makes it, and then whole. */
async function recoverFrom(probe: Probe, damage: (packet: Packet) => Frame, owed = 0): Promise<void> {
  const packet = probe.frame();
  const frame = damage(packet);
  await probe.transmit(frame);
  await expectRecovery(probe, packet, frame.fault ?? "", owed);
}

async function startHexReceiver(bench: DccnetBench): Promise<Probe> {
  if (bench.dialect.encoding === "raw") skip("The DUT does not send hex.");
  return startReceiver(bench);
}

/** In hex, no half of these bytes can be taken for a part of an opening or an EOF. */
const isHarmless = (byte: number) =>
  !needsEscape(byte) && [byte >> 4, byte & 0xf].every((half) => half !== 0xc && half !== 0xd);

export const damageRules: DccnetRule[] = [
  {
    id: "dccnet.node.bad-checksum",
    level: "must",
    says: "A frame whose checksum fails is ignored, and its resend is taken.",
    source: cite("errors"),
    async run(bench) {
      const probe = await startReceiver(bench);
      const packet = probe.frame();
      await expectIgnored(probe, withChangedBit(probe, packet), "a frame with a changed bit");
      await probe.deliver(packet, "resent whole");
      const next = withWrongChecksum(probe.format, probe.frame());
      await expectIgnored(probe, next, "a frame with a wrong checksum");
      await probe.deliver(probe.frame(), "after a frame with a wrong checksum");
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.short-length",
    level: "must",
    says: "The DUT recovers from a length that is too short or, in 2019, from a lost SOF.",
    source: cite("errors"),
    needs: ["bad-checksum", "garbage"],
    async run(bench) {
      const probe = await startReceiver(bench);
      const { lengthAt } = probe.layout;
      await recoverFrom(probe, (packet) =>
        lengthAt === undefined
          ? damaged(probe, packet, "a lost SOF", (image) => image.subarray(1))
          : withLength(probe, packet, lengthAt, -6),
      );
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.long-length",
    level: "must",
    says: "The DUT recovers from a length that is too long, once that many bytes have come, or, in 2019, from a lost EOF.",
    source: cite("errors"),
    needs: ["bad-checksum", "garbage"],
    async run(bench) {
      const probe = await startReceiver(bench);
      const { lengthAt } = probe.layout;
      if (lengthAt === undefined)
        await recoverFrom(probe, (packet) =>
          damaged(probe, packet, "a lost EOF", (image) => image.subarray(0, -1)),
        );
      else {
        await recoverFrom(probe, (packet) => withLength(probe, packet, lengthAt, 6));
        await recoverFrom(
          probe,
          (packet) => withLength(probe, packet, lengthAt, EXCESS_LENGTH),
          EXCESS_LENGTH,
        );
      }
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.garbage",
    level: "must",
    says: "The DUT recovers from junk between frames.",
    source: cite("errors"),
    async run(bench) {
      const probe = await startReceiver(bench);
      const noise = (size: number) =>
        junkOnWire(probe, garbage(bench.random, size, isHarmless).bytes, "garbage");
      await recoverFrom(probe, () => noise(37));
      const packet = probe.frame();
      const answer = probe.watchForAck(packet);
      await probe.transmit(noise(6), packet);
      await probe.until(probe.period, answer);
      if (answer()) probe.onConfirmed(packet);
      else await expectRecovery(probe, packet, "garbage just before it");
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.stray-sync",
    level: "must",
    says: "The DUT recovers from a lone SYNC or SOF, even if it reads what follows as a length.",
    source: cite("errors"),
    needs: ["garbage", "bad-checksum"],
    async run(bench) {
      const probe = await startReceiver(bench);
      const { opening, lengthAt } = probe.layout;
      const stray = junkOnWire(
        probe,
        opening.subarray(0, SYNC.length),
        `a lone ${lengthAt ? "SYNC" : "SOF"}`,
      );
      // With the frame's first SYNC it makes an opening, and the second is then read as header fields.
      const misread = lengthAt && readField(probe.format, view(opening), lengthAt - opening.length);
      await recoverFrom(probe, () => stray, misread);
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.odd-nibbles",
    level: "should",
    says: "The DUT recovers from an odd number of hex characters between frames.",
    source: unwritten("junk on the line need not come in pairs of characters"),
    profiles: HEX_PROFILES,
    needs: ["garbage"],
    async run(bench) {
      const probe = await startHexReceiver(bench);
      await recoverFrom(probe, () => faulty(junk(ascii("567")), "three stray hex characters"));
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.non-hex",
    level: "should",
    says: "The DUT survives characters that are not hex, between frames and inside one.",
    source: unwritten("damage on the line need not leave a character hex"),
    profiles: HEX_PROFILES,
    async run(bench) {
      const probe = await startHexReceiver(bench);
      const { headerSize, checksumAt } = probe.layout;
      await recoverFrom(probe, () => faulty(junk(NOT_HEX), "text that is not hex"));
      await recoverFrom(probe, (packet) => withNonHex(packet, headerSize + 2));
      await recoverFrom(probe, (packet) => withNonHex(packet, checksumAt));
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.upper-case",
    level: "should",
    says: "A frame in upper-case hex is taken.",
    source: unwritten(
      "only lower case is asked for, but the diagram in section 2 of the 2018 text has upper case",
    ),
    profiles: HEX_PROFILES,
    async run(bench) {
      const probe = await startHexReceiver(bench);
      const packet = probe.frame();
      const bytes = ascii(latin1(packet.bytes).toUpperCase());
      await probe.deliver({ ...packet, bytes, fault: "upper case" }, "in upper-case hex", 2);
      await finish(probe);
    },
  },
];
