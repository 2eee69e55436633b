// The clean exchange.

import { equal } from "../../core/bytes.ts";
import { RESENDS, Violation } from "../../core/verdict.ts";
import { checksumCause, ownFramingCause, refusalCause } from "./causes.ts";
import { type DccnetBench, type Dialect, wantedFormat } from "./dialect.ts";
import { type Format, layoutOf } from "./format.ts";
import { isSameFormat, otherFormatOf } from "./guesses.ts";
import { finish } from "./our-file.ts";
import { text } from "./payload.ts";
import { Probe } from "./probe.ts";
import { connect } from "./start.ts";
import { awaitFrame } from "./their-file.ts";

const FRAMES = 4;
/** Long enough for a DUT that leaves after its file, at once or at its next time-out, to have gone. */
export const STAYING_PERIODS = 2.5;
const MOST_FORMATS = 3;
/** Past this many bytes of the DUT, its format is taken as settled. */
const TELLING_BYTES = 512;

class OtherFormat extends Error {
  constructor(readonly format: Format) {
    super();
  }
}

interface Trial {
  probe: Probe;
  /** Whether all our frames were acknowledged. */
  isDelivered: boolean;
  violation?: Violation;
}

/** Ends the exchange as soon as the DUT's bytes show another format than the one that we speak. */
function watchFormat(probe: Probe): void {
  let seen = 0;
  probe.watch = () => {
    const { bytes } = probe;
    const format = bytes.length > seen && seen < TELLING_BYTES && otherFormatOf(bytes, probe.format);
    seen = bytes.length;
    if (format) throw new OtherFormat(format);
  };
}

/** One exchange in the dialect as it stands, or in the format that the DUT turns out to speak. */
async function tryExchange(bench: DccnetBench, pauses: boolean, formatsLeft = MOST_FORMATS): Promise<Trial> {
  const probe = await connect(bench);
  if (formatsLeft > 0) watchFormat(probe);
  let isDelivered = false;
  try {
    for (let index = 0; index < FRAMES; index++) {
      if (pauses && index === FRAMES - 1) await probe.idle(STAYING_PERIODS * probe.period);
      // One guess among many is not worth five resends to a DUT that says nothing.
      const isGuess =
        index === 0 && formatsLeft === MOST_FORMATS && !isSameFormat(bench.dialect, bench.settings);
      await probe.deliver(probe.frame(), "", isGuess ? 2 : RESENDS);
    }
    isDelivered = true;
    await finish(probe);
    return { probe, isDelivered };
  } catch (error) {
    if (error instanceof Violation) return { probe, isDelivered, violation: error };
    if (!(error instanceof OtherFormat)) throw error;
    // What we have sent so far may have thrown the DUT off, so it starts afresh.
    Object.assign(bench.dialect, error.format);
    return tryExchange(bench, pauses, formatsLeft - 1);
  }
}

/** The habits that could explain why an exchange did not work, by what the DUT sent in it. */
function suspectedHabits({ probe, isDelivered }: Trial): Partial<Dialect>[] {
  const wanted = wantedFormat(probe.format, probe.bench.settings);
  const [first] = probe.frames;
  const { dataFlags, hasEnd } = probe.layout;
  const own: Partial<Dialect> = {
    ...(first?.id === 1 && { firstId: 1 }),
    ...(first && !first.isEnd && first.flags !== dataFlags && { dataFlags: first.flags }),
  };
  const { acks } = probe;
  const [firstAck] = acks;
  const hasOneAckId = acks.length > 2 && acks.every(({ id }) => id === firstAck?.id);
  const suspects: (Partial<Dialect> | false)[] = [
    // It may check checksums rightly, and only compute its own wrongly.
    !isDelivered && checksumCause(probe.format, wanted) !== undefined && wanted,
    Object.keys(own).length > 0 && own,
    !isDelivered && firstAck?.id === 1 && { ackId: "the next ID" },
    !isDelivered && hasOneAckId && { ackId: "any ID" },
    first !== undefined && probe.hasWholeFile && { ...own, leavesEarly: true },
    // It may only have minded the pause.
    !isDelivered && probe.delivered.length === FRAMES - 1 && {},
    isDelivered && hasEnd && { needsDataWithEnd: true },
  ];
  return suspects.filter((habits) => habits !== false);
}

async function findWorkingExchange(bench: DccnetBench): Promise<Trial> {
  const first = await tryExchange(bench, true);
  let best = { trial: first, habits: {} };
  for (const habits of first.violation && bench.dut.fresh ? suspectedHabits(first) : []) {
    const trial = await tryExchange({ ...bench, dialect: { ...bench.dialect, ...habits } }, false, 0);
    if (!trial.violation || (trial.isDelivered && !best.trial.isDelivered)) best = { trial, habits };
    if (!trial.violation) break;
  }
  Object.assign(bench.dialect, best.habits);
  return best.trial;
}

/** Gives the DUT more than fits any frame, to learn what file takes it several. */
async function measureFrame(bench: DccnetBench): Promise<number | undefined> {
  const { largest } = layoutOf(bench.dialect);
  const file = text(bench.random, largest + 100);
  const probe = await Probe.start(bench, file);
  probe.acknowledges = () => false;
  const data = (await awaitFrame(probe, 0))?.data;
  const isSound = data?.length && data.length <= largest && equal(data, file.subarray(0, data.length));
  return isSound && probe.heard.every(({ kind }) => kind !== "junk") ? data.length : undefined;
}

export async function learnNode(bench: DccnetBench): Promise<void> {
  const { dialect, dut } = bench;
  const { probe, isDelivered, violation } = await findWorkingExchange(bench);
  if (violation) {
    const framing = ownFramingCause(dialect);
    if (framing || !isDelivered) violation.finding.cause = framing ?? refusalCause(probe);
    const isUnderstood = isDelivered || probe.frames.some(({ problem }) => !problem);
    // A framing of the DUT's own counts as learned only if a whole exchange works in it.
    if (framing || !isUnderstood) {
      dialect.hasShownFormat = probe.packets.length > 0;
      throw violation;
    }
    if (isDelivered) dialect.storesWrongly = true;
    else dialect.acknowledgesNothing = true;
  }
  if (probe.wholePackets("even").some(({ problem }) => problem)) dialect.sendsWrongChecksums = true;
  bench.establish();
  if (dut.takesFiles) dialect.frameSize = await measureFrame(bench);
  if (probe.frames.length === 0 && !dialect.frameSize) dialect.sendsNothing = true;
  if (violation) throw violation;
}
