import { latin1, view } from "../../../core/bytes.ts";
import type { Junk } from "../../../core/frame.ts";
import { unwritten } from "../../../core/suite.ts";
import { count } from "../../../core/text.ts";
import { check, fail, setUp } from "../../../core/verdict.ts";
import { ID, type Message, mspCodec, nameOf } from "../codec.ts";
import { READS, UNUSED_ID } from "../guard.ts";
import { begin, Polling } from "../polling.ts";
import { insist } from "../probes.ts";
import { type MspRule, tutorial } from "../settings.ts";

/** Our own reads are empty, so an echo of one is no data. */
const hasData = <F extends Message | Junk>(frame: F): frame is F & Message =>
  frame.kind === "reply" || (frame.kind === "request" && frame.payload.length > 0);

const ANGLES = [
  { name: "roll", at: 0, least: -1800, most: 1800 },
  { name: "pitch", at: 2, least: -900, most: 900 },
  { name: "heading", at: 4, least: -180, most: 360 },
];

const isWithin = ({ least, most }: (typeof ANGLES)[number], value: number) => value >= least && value <= most;

/** The data that comes after each read, by the ID that was asked for. */
async function askAllReads(device: Polling): Promise<Map<number, Message>> {
  const { wire, timeout } = device;
  const answers = new Map<number, Message>();
  // ATTITUDE has a second chance, as a rule rests on it.
  for (const id of [...READS, ID.ATTITUDE]) {
    if (answers.get(id)?.id === id) continue;
    await wire.send(device.request(id));
    await wire.next(timeout, (frame) => {
      if (hasData(frame)) answers.set(id, frame);
      return (frame.kind === "error" || hasData(frame)) && frame.id === id;
    });
  }
  return answers;
}

export const cleanRequest: MspRule = {
  id: "msp.device.request",
  level: "must",
  says: "A request for a reading is answered with data.",
  source: tutorial("1.2"),
  async run(bench) {
    const device = new Polling(bench, await bench.start(mspCodec));
    const { wire, timeout } = device;
    await insist(wire, { requests: READS.map((id) => device.request(id)), wanted: hasData, timeout });
    const answers = await askAllReads(device);
    const echoed = [...answers].filter(([id, answer]) => answer.id === id);
    const usable = echoed.length > 0 ? echoed : [...answers];
    const [, first] = usable[0] ?? [];
    if (!first) fail({ expected: "data for a read", observed: wire.absence(timeout), doubtful: true });
    const reads = usable.map(([id]) => id);
    Object.assign(bench.dialect, { reads, answersAs: first.kind, echoesId: echoed.length > 0 });
  },
};

export const replyRules: MspRule[] = [
  {
    id: "msp.device.reply-format",
    level: "must",
    says: "A reply has the request's version and ID, the direction >, a true length and a true checksum.",
    source: tutorial("1.2"),
    async run(bench) {
      const device = await begin(bench);
      for (const id of bench.dialect.reads) {
        const frame = await setUp(() => device.ask(id));
        const header = `${latin1(device.request().bytes.subarray(0, 2))}>`;
        const found = latin1(frame.bytes.subarray(0, 3));
        check(found === header, { expected: `a reply that starts with ${header}`, observed: found, frame });
        check(frame.id === id, { expected: `a reply with ID ${id}`, observed: `ID ${frame.id}`, frame });
        const cause = "The length counts the payload alone; the checksum covers all after the direction.";
        if (frame.problem)
          fail({ expected: `an intact reply to ${nameOf(id)}`, observed: frame.problem, frame, cause });
      }
    },
  },
  {
    id: "msp.device.attitude",
    level: "must",
    says: "ATTITUDE gives roll, pitch and heading as little-endian 16-bit values in their ranges.",
    source: tutorial("1.3"),
    needs: ["reply-format"],
    async run(bench) {
      const device = await begin(bench);
      const frame = await device.ask(ID.ATTITUDE);
      const payload = view(frame.payload);
      const size = count(payload.length, "byte");
      check(payload.length >= 6, { expected: "three 16-bit values", observed: size, frame });
      const angle = ANGLES.find((each) => !isWithin(each, payload.readInt16LE(each.at)));
      if (!angle) return;
      const isSwapped = ANGLES.every((each) => isWithin(each, payload.readInt16BE(each.at)));
      fail({
        expected: `${angle.name} from ${angle.least} to ${angle.most}`,
        observed: String(payload.readInt16LE(angle.at)),
        cause: isSwapped ? "The values would be in range if they were big-endian." : undefined,
        frame,
      });
    },
  },
  {
    id: "msp.device.unknown-id",
    level: "should",
    says: "An unknown ID gets an error reply or none, and the device lives on.",
    source: unwritten("hosts try IDs to learn what a firmware has"),
    needs: ["reply-format"],
    async run(bench) {
      const device = await begin(bench);
      await device.wire.send(device.request(UNUSED_ID));
      const frame = await device.wire.poll(
        device.timeout,
        (frame) => (hasData(frame) && frame.id === UNUSED_ID) || frame.kind === "error",
      );
      if (frame && (frame.kind !== "error" || frame.problem)) {
        const expected = `an error reply to ID ${UNUSED_ID}, or silence`;
        fail({ expected, observed: frame.problem ?? frame.label, frame });
      }
      await device.recover("an unknown ID");
    },
  },
];
