import { equal } from "../../core/bytes.ts";
import { type Clock, realClock, slack, VirtualClock } from "../../core/clock.ts";
import type { Dut } from "../../core/dut.ts";
import type { Frame } from "../../core/frame.ts";
import { Random } from "../../core/random.ts";
import type { Conditions, Measurement } from "../../core/study.ts";
import { roleOf, type Suite } from "../../core/suite.ts";
import { seconds } from "../../core/text.ts";
import type { Study, Transfer } from "../../core/transfer.ts";
import { RESENDS } from "../../core/verdict.ts";
import { aborted } from "../ends.ts";
import { corrupted } from "../line/damage.ts";
import { framing, isGood } from "../line/framing.ts";
import { carry, changing, tap, until } from "../line/line.ts";
import { msPerByteAt, travel } from "../line/travel.ts";
import { watchdog } from "../watching.ts";
import { type Party, programParty, referenceParty } from "./party.ts";

export type Part = "sender" | "receiver";

export interface Experiment {
  suite: Suite;
  settings: object;
  transfer: Transfer;
  study: Study;
  conditions: Conditions;
  /** The reference role plays a part that has no program. */
  programs: Partial<Record<Part, Dut>>;
  frames: number;
  seed: number;
  repeat: number;
  signal: AbortSignal;
}

/** Damages data frames at the set rate, and times and counts them. */
class Meter {
  private readonly counts = { frames: 0, sent: 0, damaged: 0, bytes: 0, answers: 0, answerBytes: 0 };
  private began: number | undefined;
  private ended: number | undefined;
  private last: Frame | undefined;
  private awaitsAnswer = false;
  private inARow = 0;
  /** Errors that would have used up a frame's retries; they go to the next frames, which keeps the rate. */
  private owed = 0;

  constructor(
    private readonly experiment: Experiment,
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly moved: () => void,
  ) {}

  send(frame: Frame): Frame {
    const { transfer, study, conditions } = this.experiment;
    if (!isGood(frame) || !transfer.isData(frame)) return frame;
    this.began ??= this.clock.now();
    if (!this.last || !equal(this.last.bytes, frame.bytes)) {
      this.last = frame;
      this.inARow = 0;
      // A sender that never ends must not be waited for.
      if (++this.counts.frames <= this.experiment.frames * conditions.size) this.moved();
    }
    this.counts.sent++;
    this.counts.bytes += frame.bytes.length;
    if (this.random.fraction() < conditions.fer) this.owed++;
    const damaged =
      this.owed > 0 && this.inARow < transfer.budget && corrupted(frame, this.random, study.damage(frame));
    this.awaitsAnswer ||= !damaged;
    if (!damaged) return frame;
    this.owed--;
    this.inARow++;
    this.counts.damaged++;
    this.moved();
    return damaged;
  }

  hear(frame: Frame): void {
    if (!this.awaitsAnswer || !isGood(frame) || !(this.experiment.transfer.isAnswer?.(frame) ?? true)) return;
    this.awaitsAnswer = false;
    this.ended = this.clock.now();
    this.counts.answers++;
    this.counts.answerBytes += frame.bytes.length;
  }

  result(fileBytes: number): Measurement | undefined {
    if (this.began === undefined || this.ended === undefined) return undefined;
    const { frames, sent, damaged, bytes, answers, answerBytes } = this.counts;
    const ms = this.ended - this.began;
    const efficiency = (8 * fileBytes * 1000) / ms / this.experiment.conditions.baud;
    return {
      fileBytes,
      ms,
      frames,
      sent,
      damaged,
      frameBytes: bytes / sent,
      answerBytes: answerBytes / answers,
      efficiency,
    };
  }
}

/** One transfer under some conditions, or why it failed. Two reference roles run in virtual time. */
export async function measure(experiment: Experiment): Promise<Measurement | string> {
  const { suite, settings, transfer, conditions, programs, seed, signal } = experiment;
  const isVirtual = !programs.sender && !programs.receiver;
  const time = isVirtual ? new VirtualClock() : realClock;
  const over = new AbortController();
  const clock = until(over.signal, time);
  const random = new Random(seed, JSON.stringify(conditions), experiment.repeat);
  const file = random.bytes(experiment.frames * conditions.size);
  // An end that looks like padding may rightly be cut off.
  file.set(random.plain(1), file.length - 1);
  const msPerByte = msPerByteAt(conditions.baud);
  const parties: Party[] = [];
  const enter = async (part: Part) => {
    const mostPadding = transfer.mostPadding ?? 0;
    const casting = {
      settings,
      clock: time,
      signal,
      seed,
      msPerByte,
      mostPadding,
      file: part === "sender" ? file : undefined,
    };
    const program = programs[part];
    const party = program
      ? await programParty(program, casting)
      : referenceParty(roleOf(suite, transfer[part]), casting);
    parties.push(party);
    return party;
  };
  try {
    // A reference role speaks at once, so it comes last: its requests must not pile up while a program starts.
    const early = programs.sender && !programs.receiver ? await enter("sender") : undefined;
    const receiver = await enter("receiver");
    const sender = early ?? (await enter("sender"));
    const turnMs = transfer.timeoutMs + 2 * conditions.delay + slack(clock, 0);
    const patienceMs = (RESENDS + 2) * turnMs;
    const stuck = watchdog(
      clock,
      patienceMs + (RESENDS + 2) * 3 * Math.max(conditions.size, 1024) * msPerByte,
    );
    const silence = watchdog(clock, transfer.endless ? 2 * turnMs : patienceMs);
    const meter = new Meter(experiment, clock, random, stuck.wind);
    const grainMs = isVirtual ? Math.min(100, transfer.timeoutMs / 20) : undefined;
    const line = (part: Part, depart: (frame: Frame) => Frame) => [
      framing(roleOf(suite, transfer[part]).codec(settings), clock),
      changing((frame) => [depart(frame)]),
      travel(clock, { baud: conditions.baud, delayMs: conditions.delay, grainMs }),
      changing((piece) => {
        silence.wind();
        return [piece];
      }),
    ];
    const answers = [...line("receiver", (frame) => frame), tap((frame) => meter.hear(frame))];
    void carry(receiver.link, answers, sender.link);
    const sent = carry(
      sender.link,
      line("sender", (frame) => meter.send(frame)),
      receiver.link,
    );
    await Promise.race([sent, silence.rang, stuck.rang, aborted(signal)]);
    signal.throwIfAborted();
    for (const { link } of parties) if (link.end instanceof Error) throw link.end;
    const ending = sender.link.end
      ? `At the sender, ${sender.link.end}`
      : `It stood still for ${seconds(patienceMs)}`;
    const lack = await receiver.lacks(file);
    return (
      (lack ? undefined : meter.result(file.length)) ??
      `${lack ?? "No data frame was answered."} ${ending.replace(/\.?$/, ".")}`
    );
  } finally {
    over.abort();
    for (const party of parties) await party.stop();
  }
}
