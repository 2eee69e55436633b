import { equal } from "../../core/bytes.ts";
import type { Clock } from "../../core/clock.ts";
import type { Frame } from "../../core/frame.ts";
import type { Random } from "../../core/random.ts";
import type { Measurement } from "../../core/study.ts";
import { corrupted } from "../line/damage.ts";
import { isGood } from "../line/framing.ts";
import type { Experiment } from "./experiment.ts";

/** Damages data frames at the set rate, and times and counts them. */
export class Meter {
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
