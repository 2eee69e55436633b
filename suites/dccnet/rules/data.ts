import { allByteValues, concat, difference, equal } from "../../../core/bytes.ts";
import { count } from "../../../core/text.ts";
import { check, NotReady, RESENDS, skip, Violation } from "../../../core/verdict.ts";
import { encode, frameImage, type Packet } from "../codec.ts";
import type { DccnetBench, DccnetRule } from "../dialect.ts";
import { DLE, EOF, type Format, isStuffed, layoutOf, SOF } from "../format.ts";
import { learnNode } from "../learn.ts";
import { finish } from "../our-file.ts";
import { checksumBytes, evenSize, makesOddFrame, text } from "../payload.ts";
import { Probe } from "../probe.ts";
import { cite } from "../sources.ts";
import {
  connect,
  longFile,
  requireReceiver,
  requireSender,
  sendsGivenFile,
  shortFile,
  startReceiver,
} from "../start.ts";
import { awaitFrame, collect, expectFrame } from "../their-file.ts";

function checkFile(probe: Probe): void {
  const { file, data, bench } = probe;
  if (!file) bench.note("The data was not checked: the DUT sends a file of its own.");
  else
    check(equal(data, file), {
      expected: `the ${count(file.length, "byte")} of the DUT's input in its frames`,
      observed: difference(file, data),
    });
}

/** Every byte value, the framing's own bytes, and a valid frame; in payloads that make frames of even length. */
function trickyPayloads({ random, dialect }: DccnetBench): Uint8Array[] {
  const { opening, dataFlags } = layoutOf(dialect);
  const inner = (id: number) => frameImage(dialect, { id, flags: dataFlags, data: random.plain(8) });
  return [
    allByteValues(),
    concat([EOF, DLE, DLE, EOF, SOF, 0x0d, 0x0a, 0x00], opening, opening, [DLE, EOF]),
    concat(random.plain(4), inner(0), inner(1), random.plain(4)),
  ].map((data) => (makesOddFrame(dialect, data.length) ? concat([0x20], data) : data));
}

/** Data whose frame, when it is next in turn, has `byte` in its checksum. */
function withChecksumByte(probe: Probe, byte: number): Uint8Array {
  const { random } = probe.bench;
  const draw = () => concat(random.plain(7), [0x0a], random.bytes(2));
  return random.until(draw, (data) => checksumBytes(probe.frame(data)).includes(byte));
}

/** The checksums that a DUT may want on a frame with escapes, or of odd length. */
function openChoices({ format, bench }: Probe): Format[] {
  const told = bench.settings.checksumTaken;
  const takings = told ? [told] : ([format.checksumTaken, "before-stuffing", "after-stuffing"] as const);
  const paddings = [format.checksumOddByte, "a high byte", "a low byte", "nothing"] as const;
  return paddings.flatMap((checksumOddByte) =>
    takings.map((checksumTaken) => ({ ...format, checksumOddByte, checksumTaken })),
  );
}

/** Delivers `data` with whichever checksum the DUT wants, as that choice is not the rule's subject. */
async function deliverInAnyChecksum(probe: Probe, data: Uint8Array): Promise<void> {
  const packets = openChoices(probe).map((format) => encode(format, probe.frame(data)));
  const isFirst = (packet: Packet, index: number) =>
    packets.findIndex(({ checksum }) => checksum === packet.checksum) === index;
  const distinct = packets.filter(isFirst);
  for (const packet of distinct.length > 1 ? distinct : []) if (await probe.tryToDeliver(packet, 0)) return;
  await probe.deliver(distinct[0], "", 3);
}

async function expectBinarySent(bench: DccnetBench, file: Uint8Array): Promise<void> {
  const { dialect } = bench;
  const probe = await Probe.start(bench, file);
  check((await awaitFrame(probe, 0)) !== undefined, {
    expected: "a data frame from an input that is not text",
    observed: probe.wire.closed ? `none, then ${probe.wire.closed}` : "none",
    cause: "The DUT may read its input as text.",
    doubtful: true,
  });
  await collect(probe, "from an input that is not text");
  checkFile(probe);
  const choices = openChoices(probe);
  const frame = probe.frames.find((each) =>
    choices.every((format) => encode(format, each).checksum !== each.checksum),
  );
  check(!frame || dialect.sendsWrongChecksums === true, {
    expected: "a right checksum on binary data",
    observed: frame?.problem ?? "",
    cause: "The DUT may sum signed bytes, or take its checksum on the other side of the stuffing.",
    frame,
  });
  dialect.checksumTaken ??= probe.format.checksumTaken;
}

async function expectNoneLarger(bench: DccnetBench, largest: number): Promise<void> {
  const { dialect, random } = bench;
  const probe = await Probe.start(bench, text(random, evenSize(dialect, largest + 100)));
  probe.acknowledges = () => false;
  const frame = await expectFrame(probe, 0);
  const expected = `at most ${largest} bytes of a long file in a frame`;
  check(frame.data.length <= largest, { expected, observed: frame.label, frame });
  await probe.idle(probe.period / 5);
  const rest = probe.heard.find(({ kind }) => kind === "junk");
  check(!rest || dialect.frameSize !== undefined || rest.bytes.length < 100, {
    expected,
    observed: `${frame.label} and then ${rest?.label}`,
    cause: "The DUT puts its whole file in one frame, and the length field overflows.",
    frame,
  });
}

/** A long frame reaches a program in pieces however it is written, and pieces are another rule's subject. */
async function requirePieces(bench: DccnetBench): Promise<void> {
  const probe = await startReceiver(bench);
  const packet = probe.frame();
  const answer = probe.watchForAck(packet);
  await probe.wire.sendInPieces(packet, packet.bytes.length - 8, probe.period / 5);
  if (!(await probe.within(probe.period, answer)))
    throw new NotReady("Not decidable: the DUT takes no frame that arrives in pieces, as a long one may.");
}

export const dataRules: DccnetRule[] = [
  {
    id: "dccnet.node.receive",
    level: "must",
    says: "Each frame of a clean exchange is acknowledged, and the file is stored.",
    source: cite("files"),
    run: learnNode,
  },
  {
    id: "dccnet.node.send",
    level: "must",
    says: "The input file is sent whole, in one frame or in several.",
    source: cite("files"),
    async run(bench) {
      if (!bench.dut.takesFiles) requireSender(bench);
      for (const file of bench.dut.takesFiles ? [shortFile(bench), longFile(bench)] : [shortFile(bench)]) {
        const probe = await Probe.start(bench, file);
        await expectFrame(probe, 0);
        await collect(probe);
        await probe.idle(probe.period / 2);
        checkFile(probe);
      }
    },
  },
  {
    id: "dccnet.node.transparency",
    level: "must",
    says: "All byte values are carried in both directions, also SYNC, SOF, EOF, the escape and a whole frame inside the data.",
    source: cite("receiving"),
    async run(bench) {
      const { dialect } = bench;
      const payloads = trickyPayloads(bench);
      if (sendsGivenFile(bench)) await expectBinarySent(bench, concat(...payloads));
      const probe = await startReceiver(bench);
      for (const data of payloads) await deliverInAnyChecksum(probe, data);
      // The header is read by position, so an EOF or an escape in the checksum is neither.
      for (const byte of isStuffed(dialect) ? [EOF, DLE] : [])
        await deliverInAnyChecksum(probe, withChecksumByte(probe, byte));
      if (dialect.checksumTaken)
        bench.note(`The checksum is taken ${dialect.checksumTaken.replace("-", " ")}.`);
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.largest-frame",
    level: "must",
    says: "The largest payload is taken, and none larger is sent.",
    source: cite("sending"),
    async run(bench) {
      const { largest } = layoutOf(bench.dialect);
      if (sendsGivenFile(bench)) await expectNoneLarger(bench, largest);
      const probe = await startReceiver(bench);
      await deliverInAnyChecksum(probe, text(bench.random, largest)).catch(async (error) => {
        if (error instanceof Violation) await requirePieces(bench);
        throw error;
      });
      await finish(probe);
    },
  },
  {
    id: "dccnet.node.empty-input",
    level: "should",
    says: "With nothing to send, the DUT still receives, and sends no data frame but one with END.",
    source: cite("files"),
    needs: ["stays-up"],
    async run(bench) {
      requireReceiver(bench);
      if (!bench.dut.takesFiles) skip("The DUT cannot be given a file to send ({in}).");
      const probe = await connect(bench, new Uint8Array(0));
      check(await probe.tryToDeliver(), {
        expected: "an ACK from a DUT with an empty input",
        observed: probe.wire.absence(RESENDS * probe.period, "none"),
        cause: "The DUT does not get as far as receiving when it has nothing to send.",
        doubtful: true,
      });
      for (let index = 0; index < 2; index++)
        await probe.deliver(probe.frame(), "from a DUT with an empty input");
      await finish(probe);
      const frame = probe.frames.find(({ data, isEnd }) => data.length > 0 || !isEnd);
      check(!frame, { expected: "no data frame for an empty input", observed: frame?.label ?? "", frame });
      check(!probe.layout.hasEnd || probe.frames.length > 0, {
        expected: "an empty frame with END, without which its peer never finishes",
        observed: "none",
        doubtful: true,
      });
    },
  },
];
