import { toHex } from "./bytes.ts";
import type { Clock } from "./clock.ts";
import type { Frame } from "./frame.ts";
import type { TranscriptEvent } from "./record.ts";
import { count } from "./text.ts";

const HEAD_EVENTS = 2000;
const HEAD_BYTES = 1024 * 1024;
const TAIL_EVENTS = 100;
const TAIL_EVENT_BYTES = 2048;

/** The `ms` up to the moment `end`. */
export interface Span {
  end: number;
  ms: number;
}

/** What crossed the wire in one attempt. Past its limits it keeps the start and the end, and says so. */
export class Transcript {
  /** The waits in which nothing came, on which a verdict may rest. */
  readonly silences: Span[] = [];
  /** By how much each pause between the pieces of a frame was longer than meant. */
  readonly overruns: number[] = [];
  private readonly began: number;
  private readonly head: TranscriptEvent[] = [];
  private readonly tail: TranscriptEvent[] = [];
  private readonly eventOf = new WeakMap<Uint8Array, TranscriptEvent>();
  private bytes = 0;
  private omitted = 0;

  constructor(private readonly clock: Clock) {
    this.began = clock.now();
  }

  frame(from: "linkproof" | "dut", frame: Frame, link?: string, time = this.clock.now()): void {
    const { bytes, label, fields, fault, problem } = frame;
    this.bytes += bytes.length;
    const kept = this.bytes <= HEAD_BYTES ? bytes : bytes.subarray(0, TAIL_EVENT_BYTES);
    const length = kept.length < bytes.length ? bytes.length : undefined;
    const event = {
      at: this.since(time),
      from,
      link,
      label,
      hex: toHex(kept),
      length,
      fields,
      fault,
      problem,
    };
    this.eventOf.set(bytes, event);
    this.add(event);
  }

  remark(label: string, fault?: string): void {
    this.add({ at: this.since(this.clock.now()), from: "bench", label, fault });
  }

  silence(ms: number): void {
    if (ms > 0) this.silences.push({ end: this.clock.now(), ms });
  }

  markLeaving(): void {
    this.add({ at: this.since(this.clock.now()), from: "bench", label: "the rule is over", leaving: true });
  }

  blame(frame: Frame): void {
    const event = this.eventOf.get(frame.bytes);
    if (event) event.offending = true;
  }

  events(): TranscriptEvent[] {
    const gap: TranscriptEvent[] = this.omitted
      ? [{ at: this.tail[0]?.at ?? 0, from: "bench", label: `${count(this.omitted, "event")} left out` }]
      : [];
    return [...this.head, ...gap, ...this.tail];
  }

  private since(time: number): number {
    return Math.max(0, Math.round((time - this.began) * 10) / 10);
  }

  private add(event: TranscriptEvent): void {
    if (this.head.length < HEAD_EVENTS && this.bytes <= HEAD_BYTES) this.head.push(event);
    else if (this.tail.push(event) > TAIL_EVENTS) {
      this.tail.shift();
      this.omitted++;
    }
  }
}
