// A thermometer's protocol. A frame is AA, a command, a length, that many bytes, and the XOR of all before.
import {
  type Codec,
  check,
  concat,
  cut,
  defineSuite,
  type Frame,
  flip,
  junk,
  type Wire,
  xor8,
} from "linkproof";

const START = 0xaa;
const NAMES: Record<number, string> = { 1: "read", 129: "reading" };

function encode(command: number): Frame {
  const body = concat([START, command, 0]);
  return {
    kind: "message",
    label: NAMES[command] ?? `command ${command}`,
    bytes: concat(body, [xor8(body)]),
  };
}

const codec: Codec<Frame> = {
  scan(bytes) {
    if (bytes[0] !== START) return junk(bytes.subarray(0, 1));
    const length = 4 + (bytes[2] ?? 0);
    if (bytes.length < length) return undefined;
    const frame = bytes.subarray(0, length);
    const kind = NAMES[frame[1] ?? 0] ?? "unknown";
    return { kind, label: kind, bytes: frame, problem: xor8(frame) ? "its XOR is wrong" : undefined };
  },
};

async function expectAnswer(wire: Wire<Frame>, request: Frame, kind: string) {
  await wire.send(request);
  const frame = await wire.expect(`an answer to ${request.label}`, 1000);
  const observed = frame.problem ?? frame.label;
  check(frame.kind === kind && !frame.problem, { expected: `an intact ${kind}`, observed, frame });
}

export default defineSuite({
  name: "thermo",
  title: "Thermometer protocol 1.0",
  roles: [
    {
      name: "device",
      codec: () => codec,
      rules: [
        {
          id: "thermo.device.read",
          level: "must",
          says: "A read is answered with a reading.",
          source: "Thermometer protocol 1.0, section 2",
          async run(bench) {
            const { wire } = await bench.start(codec);
            await expectAnswer(wire, encode(1), "reading");
          },
        },
        {
          id: "thermo.device.bad-check",
          level: "must",
          says: "A frame with a wrong XOR is ignored, and the next one is answered.",
          source: "Thermometer protocol 1.0, section 3",
          async run(bench) {
            const { wire } = await bench.start(codec);
            await wire.send(flip(encode(1), -1, 0x01));
            await wire.expectNone("no answer to a damaged frame", 500);
            await expectAnswer(wire, encode(1), "reading");
          },
        },
        {
          id: "thermo.device.truncated",
          level: "must",
          says: "An unfinished frame is dropped after 100 ms of silence.",
          source: "Thermometer protocol 1.0, section 3",
          async run(bench) {
            const { wire } = await bench.start(codec);
            await expectAnswer(wire, encode(1), "reading");
            await wire.send(cut(encode(1), 2));
            await wire.pause(500);
            await expectAnswer(wire, encode(1), "reading");
          },
        },
      ],
    },
  ],
});
