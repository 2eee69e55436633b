// Our side of a link to a source: we only listen.
import { concat, latin1 } from "../../core/bytes.ts";
import { slack } from "../../core/clock.ts";
import { fail, setUp, skip } from "../../core/verdict.ts";
import { type CrsfFrame, type Heard, is, MOST_LENGTH, typeName } from "./codec.ts";
import { describingCodec } from "./describe.ts";
import { contentOf } from "./editions.ts";
import { unpack } from "./layout.ts";
import type { CrsfBench } from "./settings.ts";
import { STARTUP_MS } from "./timing.ts";

const MOST_HEARD = 5000;

/** A frame with any CRC. */
export const isFrame = (frame: Heard): frame is Heard & CrsfFrame => frame.kind === "frame";

/** Leaves out what is no fault of the DUT: a banner at its start, or the end of a frame that we came in on. */
function fromFirstFrame(heard: Heard[], isFresh: boolean): Heard[] {
  const first = heard.findIndex(is());
  const before = concat(...heard.slice(0, first).map(({ bytes }) => bytes));
  const isExcused = /^[ -~\r\n\t]*$/.test(latin1(before)) || (!isFresh && before.length < MOST_LENGTH + 2);
  return first > 0 && isExcused ? heard.slice(first) : heard;
}

/** What the DUT sends in the listening time, which begins with its first frame. */
export async function hear({ start, settings, dut, clock }: CrsfBench) {
  const { wire } = await start(describingCodec(settings.edition));
  if (!dut.fresh) wire.drain();
  const heard: Heard[] = [];
  const patience = STARTUP_MS + settings.listenTime;
  let deadline = clock.now() + patience + slack(clock, patience);
  for (let isUnderWay = false; heard.length < MOST_HEARD && clock.now() < deadline; ) {
    const frame = await wire.poll(deadline - clock.now());
    if (!frame) break;
    heard.push(frame);
    if (isUnderWay || !isFrame(frame)) continue;
    isUnderWay = true;
    deadline = clock.now() + settings.listenTime;
  }
  while (wire.lostLastBytes && heard.at(-1)?.kind === "junk") heard.pop();
  if (heard.length === 0) fail({ expected: "frames", observed: wire.absence(patience), doubtful: true });
  return fromFirstFrame(heard, dut.fresh);
}

/** The frames whose contents can be judged: the good ones, or all if the DUT's CRC is never right. */
export async function contents(bench: CrsfBench) {
  const heard = await setUp(() => hear(bench));
  const frames = heard.some(is()) ? heard.filter(is()) : heard.filter(isFrame);
  const known = frames.flatMap((frame) => {
    const content = contentOf(bench.settings.edition, frame);
    return content ? { frame, ...content, ...unpack(content.layout, content.bytes) } : [];
  });
  if (known.length === 0) skip("The DUT sent no frame of a type that the profile describes.");
  bench.note(`Checked: ${[...new Set(known.map(({ frame }) => typeName(frame.type)))].sort().join(", ")}.`);
  return known;
}
