import { seconds } from "../../core/text.ts";
import { check, isAbout, skip } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import type { LinkFrame } from "./codec.ts";
import type { FeupBench } from "./dialect.ts";
import type { Heard } from "./station.ts";

/** The longest time-out that is waited for, unless the user gives one. */
const LONGEST_TIMEOUT_MS = 10_000;
/** Half of the shortest time-out that programs use. */
const AT_ONCE_MS = 250;
const QUIET_MS = 500;
/** A transfer may take as long as this many reply time-outs. */
const SLOW_TRANSFER_REPLIES = 40;

/** How long the DUT may take to react to a frame. */
export const replyMs = ({ settings, dialect }: FeupBench): number =>
  settings.replyTimeout + 2 * dialect.slowMs;

/** The time between our resends to a DUT that has stopped answering. */
export const resendMs = ({ settings, dialect }: FeupBench): number =>
  settings.replyTimeout / 2 + dialect.slowMs;

/** How long the DUT may take to do what its own timer prompts. */
export const patienceMs = (bench: FeupBench): number =>
  Math.max(replyMs(bench), bench.settings.timeout ? 2 * bench.settings.timeout : LONGEST_TIMEOUT_MS);

/** How long to listen for a reaction that must not come. */
export const quietMs = ({ clock, dialect }: FeupBench): number => QUIET_MS * clock.speed + 2 * dialect.slowMs;

/** Takes note of a DUT that is slow over most frames, as one that sleeps before it reads. */
export function learnPace({ dialect, clock }: FeupBench, delays: readonly number[]): void {
  const usual = delays.toSorted((a, b) => a - b)[delays.length >> 1] ?? 0;
  dialect.slowMs = usual < (AT_ONCE_MS / 2) * clock.speed ? 0 : Math.ceil(usual / AT_ONCE_MS) * AT_ONCE_MS;
}

/** Holds the DUT to the time-out that the user gave, and otherwise reports it. */
export function judgeTimeout(bench: FeupBench, first: Heard, again: Heard): void {
  const { timeout } = bench.settings;
  const ms = again.at - first.at;
  bench.note(`It resent ${first.label} after ${seconds(ms)}.`);
  check(timeout === undefined || isAbout(ms, timeout), {
    expected: `a resend after about ${seconds(timeout ?? 0)}`,
    observed: `one after ${seconds(ms)}`,
    frame: again,
    doubtful: true,
  });
}

/**
 * A violation if `repeat` is the work of the DUT's timer, not its reaction to what we sent at `prompted`.
 * Unless it came at once, one more repeat is awaited to measure that timer.
 */
export async function expectPrompt(
  bench: FeupBench,
  wire: Wire<LinkFrame>,
  { expected, prompted, repeat }: { expected: string; prompted: number; repeat: Heard },
): Promise<void> {
  const wireMs = repeat.bytes.length * (wire.link.transport.msPerByte ?? 0);
  const delay = repeat.at - prompted - wireMs;
  if (delay < Math.min(AT_ONCE_MS, (bench.settings.timeout ?? Number.POSITIVE_INFINITY) / 4)) return;
  const unprompted = await wire.next(patienceMs(bench), ({ kind }) => kind === repeat.kind);
  const period = unprompted ? unprompted.at - repeat.at - wireMs : Number.POSITIVE_INFINITY;
  // With no further repeat, a long delay can only have been the time-out, after which it gave up.
  check(delay < (unprompted ? 0.75 * period : replyMs(bench)), {
    expected,
    observed: `${repeat.label} only after ${seconds(delay)}, its time-out`,
    frame: repeat,
    doubtful: true,
  });
}

/** A rule that is not marked as slow must not take minutes over a DUT that sleeps at every frame. */
export function requireTimeFor({ dialect, settings }: FeupBench, frames: number): void {
  const ms = frames * dialect.slowMs;
  if (ms <= SLOW_TRANSFER_REPLIES * settings.replyTimeout) return;
  const needed = seconds(Math.ceil(ms / SLOW_TRANSFER_REPLIES / 1000) * 1000).replace(" ", "");
  skip(
    `At the DUT's pace, ${frames} frames take up to ${seconds(ms)}. --set reply-timeout=${needed} allows that.`,
  );
}

export function requireRetries({ settings: { retries } }: FeupBench, least: number): void {
  if (retries !== undefined && retries < least)
    skip(`With retries=${retries}, the DUT need not resend that often.`);
}
