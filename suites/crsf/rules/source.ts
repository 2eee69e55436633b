import { concat, hexByte, showBytes } from "../../../core/bytes.ts";
import { count, seconds } from "../../../core/text.ts";
import { check, fail, setUp, skip, undecided } from "../../../core/verdict.ts";
import {
  type CrsfFrame,
  commandCrc,
  frameCrc,
  hasCommandCrc,
  hasFrameCrc,
  is,
  isLength,
  LEAST_LENGTH,
  MOST_LENGTH,
  opensFrame,
  TYPE,
} from "../codec.ts";
import { outOfRange } from "../layout.ts";
import { contents, hear, isFrame } from "../listener.ts";
import { type CrsfRule, rev07 } from "../settings.ts";

const RC_PERIOD_MS = 4;
/** Allows for the delays of the first and the last frame on their way to us. */
const RATE_TOLERANCE = 0.95;

/** Looks for a frame that is right but for its first two bytes. */
function formatCause(bytes: Uint8Array): string | undefined {
  const [first = 0, length = 0] = bytes;
  const fits = (counted: number) => counted >= LEAST_LENGTH && hasFrameCrc(bytes, 0, counted + 2);
  if (fits(length) && !opensFrame(first))
    return `A frame opens with ${hexByte(first)}, which is neither C8 nor an address.`;
  if (fits(length) && !isLength(length))
    return `A frame has the length ${length}; the most is ${MOST_LENGTH}.`;
  const right = opensFrame(first) && [1, 2, -1, -2].map((off) => length + off).find(fits);
  return right
    ? `A length byte reads ${length} for ${right} bytes: it must count the type, the payload and the CRC.`
    : undefined;
}

function crcCause({ bytes }: CrsfFrame): string | undefined {
  const mistakes = {
    "covers the length byte": frameCrc(bytes.subarray(1, -1)),
    "covers the sync and length bytes": frameCrc(bytes.subarray(0, -1)),
    "leaves out the type": frameCrc(bytes.subarray(3, -1)),
    "uses the polynomial BA, which is for commands": commandCrc(bytes.subarray(2, -1)),
  };
  const [mistake] = Object.entries(mistakes).find(([, crc]) => crc === bytes.at(-1)) ?? [];
  return mistake && `The DUT's CRC ${mistake}.`;
}

/** The first frames may have waited in a buffer, so the count starts after the first tenth of the time. */
function steadyPart(times: readonly number[]): { frames: number; ms: number } {
  const first = times[0] ?? 0;
  const last = times.at(-1) ?? 0;
  if (last === first) return { frames: times.length - 1, ms: 0 };
  const from = times.find((at) => at >= first + (last - first) / 10) ?? last;
  return { frames: times.filter((at) => at > from).length, ms: last - from };
}

export const sourceRules: CrsfRule[] = [
  {
    id: "crsf.source.frame-format",
    level: "must",
    says: "All that is sent is frames: C8 or an address, a length of 2 to 62, and that many bytes.",
    source: rev07("Frame Structure"),
    async run(bench) {
      const heard = await hear(bench);
      // Noise, too, has what looks like a frame here and there, but never with a right CRC.
      if (heard.some(is()) || heard.every(isFrame)) bench.establish();
      const at = heard.findIndex((frame) => !isFrame(frame));
      const frame = heard[at];
      if (!frame) return;
      const from = heard[at - 1]?.problem ? at - 1 : at;
      const bytes = concat(...heard.slice(from, from + MOST_LENGTH).map((each) => each.bytes));
      fail({
        expected: "only whole frames",
        observed: `${frame.problem ?? "bytes outside any frame"} (${showBytes(frame.bytes)})`,
        cause: formatCause(bytes),
        frame,
        // A DUT that stalls in the middle of a frame looks the same.
        doubtful: opensFrame(frame.bytes[0]),
      });
    },
  },
  {
    id: "crsf.source.crc",
    level: "must",
    says: "Each frame ends in the CRC (D5) of its type and payload, and a command has its own CRC (BA) before that.",
    source: rev07("CRC, and 0x32 Command frame"),
    needs: ["frame-format"],
    async run(bench) {
      const frames = (await setUp(() => hear(bench))).filter(isFrame);
      if (frames.length === 0) undecided("The DUT sent no whole frame.");
      const damaged = frames.filter(({ problem }) => problem);
      const [frame] = damaged;
      if (frame) {
        const observed = `${damaged.length} wrong in ${count(frames.length, "frame")}; first ${frame.label}: ${frame.problem}`;
        fail({ expected: "a right CRC in every frame", observed, cause: crcCause(frame), frame });
      }
      const command = frames.find((each) => each.type === TYPE.command && !hasCommandCrc(each));
      if (!command) return;
      const observed = `${showBytes(command.bytes.subarray(-2, -1))} in ${command.label}`;
      fail({ expected: "a right command CRC", observed, frame: command });
    },
  },
  {
    id: "crsf.source.payload-size",
    level: "must",
    says: "Each payload holds the fields of its type, and in rev07 no more.",
    source: rev07("Frame Types"),
    needs: ["frame-format", "crc"],
    async run(bench) {
      for (const { frame, name, bytes, missing, rest, open } of await contents(bench)) {
        const expected = `the payload of ${name} as the document has it`;
        const size = count(bytes.length, "byte");
        const hasHeader = frame.type < TYPE.ping || frame.origin !== undefined;
        check(hasHeader, { expected, observed: "no destination and origin", frame });
        check(!missing, { expected, observed: `${size}, which end before its ${missing?.name} does`, frame });
        const fits = rest.length === 0 || open || bench.settings.edition.extraBytes;
        const cause = "Later editions allow extra bytes: see --profile current.";
        check(fits, { expected, observed: `${size}, which is ${rest.length} too many`, cause, frame });
      }
    },
  },
  {
    id: "crsf.source.field-range",
    level: "must",
    says: "Each field is within its range, or holds its type's maximum, which means unknown.",
    source: rev07("Frame Types"),
    needs: ["frame-format", "crc", "payload-size"],
    async run(bench) {
      for (const { frame, name, layout, values } of await contents(bench)) {
        const field = outOfRange(layout, values);
        if (!field) continue;
        const expected = `${field.name} from ${field.range?.join(" to ")} in ${name}`;
        fail({ expected, observed: `${values[field.name]}`, frame });
      }
    },
  },
  {
    id: "crsf.source.rc-rate",
    level: "should",
    says: "On a single wire, RC frames are on average at least 4 ms apart.",
    source: rev07("Single wire half duplex UART"),
    async run(bench) {
      if (!bench.settings.singleWire)
        skip("It holds on a single wire only; --set single-wire=true says that this is one.");
      const heard = (await setUp(() => hear(bench))).filter(isFrame);
      const { frames, ms } = steadyPart(
        heard.filter(({ type }) => type === TYPE.channels).map(({ at }) => at),
      );
      if (frames < 10) skip("The DUT sent too few RC frames to have a rate.");
      const period = ms / frames;
      check(period >= RC_PERIOD_MS * RATE_TOLERANCE, {
        expected: `RC frames at least ${RC_PERIOD_MS} ms apart`,
        observed: `${count(frames, "frame")} in ${seconds(ms)}, ${period.toFixed(1)} ms apart`,
        doubtful: true,
      });
    },
  },
];
