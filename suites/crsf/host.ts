import type { Session } from "../../core/bench.ts";
import type { Frame } from "../../core/frame.ts";
import { count } from "../../core/text.ts";
import { BOUNDED, check, fail, setUp } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import type { Heard } from "./codec.ts";
import { BROADCAST, type CrsfFrame, crsfCodec, extended, HOST, is, ping, TYPE } from "./codec.ts";
import { DEVICE_INFO } from "./editions.ts";
import { unpack } from "./layout.ts";
import { send } from "./send.ts";
import type { CrsfBench } from "./settings.ts";
import { gapAfter, IDLE_GAP_MS, RECOVERY_BYTES, RETRY_MS, STARTUP_MS } from "./timing.ts";

export type Answer = Heard & CrsfFrame;
export type Wanted = (frame: Heard) => frame is Answer;

const LEAST_QUIET_MS = 100;
const MOST_GAP_MS = 250;

/** Our side of a link to a device: the radio that asks. */
export class Host {
  readonly wire: Wire<CrsfFrame>;
  /** What was no good frame, since the last question. */
  damaged: Heard[] = [];
  private latency = 0;

  constructor(
    readonly session: Session<CrsfFrame>,
    readonly bench: CrsfBench,
  ) {
    this.wire = session.wire;
  }

  get address(): number {
    return this.bench.dialect.address ?? BROADCAST;
  }

  /** A second address of ours. Answers to it cannot be taken for late ones to the radio. */
  get guest(): number {
    return this.address === 0xc4 ? 0xcc : 0xc4;
  }

  /** The origin of frames that are to get no answer. */
  get prober(): number {
    return this.bench.dialect.answersOrigin ? this.guest : HOST;
  }

  /** How long an answer that is coming takes at most, by what this DUT has shown. */
  get quietMs(): number {
    return LEAST_QUIET_MS + 3 * this.latency;
  }

  /** A test for the DUT's own frames of these types. */
  from(...types: number[]): Wanted {
    const { answersAs, address } = this.bench.dialect;
    // A DUT that swaps the two addresses bears the asker's as its origin.
    const isOwn = ({ origin, destination }: CrsfFrame) =>
      origin === answersAs || origin === address || (destination === address && origin === this.guest);
    return (frame): frame is Answer => is(...types)(frame) && isOwn(frame);
  }

  ping(origin = HOST): CrsfFrame {
    return ping(this.bench.dialect.pings?.at(-1), origin);
  }

  read(number: number, chunk = 0, origin = HOST, destination = this.address): CrsfFrame {
    return extended(TYPE.read, destination, origin, [number, chunk]);
  }

  /** The answer to `question`, if it comes within the reply time-out, or within exactly `ms`. */
  async ask(question: Frame, wanted: Wanted, ms?: number): Promise<Answer | undefined> {
    this.wire.drain();
    this.damaged = [];
    await send(this.wire, question);
    const noting = (frame: Heard): frame is Answer => {
      if (!is()(frame) && this.damaged.length < BOUNDED) this.damaged.push(frame);
      return wanted(frame);
    };
    return ms ? this.wire.poll(ms, noting) : this.wire.next(this.bench.settings.replyTimeout, noting);
  }

  async demand(expected: string, question: Frame, wanted: Wanted): Promise<Answer> {
    return (await this.ask(question, wanted)) ?? this.unanswered(expected);
  }

  unanswered(expected: string, ms = this.bench.settings.replyTimeout): never {
    const frame = this.damaged.find(({ kind }) => kind === "frame");
    const observed = frame ? `${frame.label}, but ${frame.problem}` : this.wire.absence(ms, "no such answer");
    return fail({ expected, observed, frame, doubtful: true });
  }

  /** Pings a DUT that may still be starting until it answers. */
  async wake(question: Frame, wanted: Wanted): Promise<Answer | undefined> {
    const deadline = this.wire.clock.now() + STARTUP_MS;
    let answer: Answer | undefined;
    let pings = 0;
    for (; !answer && this.wire.clock.now() < deadline && !this.wire.closed; pings++)
      answer = await this.ask(question, wanted, RETRY_MS);
    answer ??= await this.ask(question, wanted);
    if (!answer) return undefined;
    if (pings > 1) await this.settle(RETRY_MS + LEAST_QUIET_MS);
    const latencies: number[] = [];
    // The lesser of two, since one may have met a stall of this host.
    while (latencies.length < 2) {
      const asked = this.wire.clock.now();
      const again = await this.ask(question, wanted);
      latencies.push(again ? again.at - asked : RETRY_MS);
    }
    this.latency = Math.min(...latencies);
    return answer;
  }

  /** Lets the answers to repeated pings pass. */
  async settle(quietMs = this.quietMs): Promise<void> {
    for (let left = BOUNDED; left > 0 && (await this.wire.poll(quietMs, is(TYPE.deviceInfo))); left--);
  }

  /** The DUT answers a ping again. Each comes after an idle gap, and a parser with no time-out may lose some. */
  async expectRecovery(after: string, isWrong: (frame: Heard) => boolean = () => false): Promise<void> {
    const { dialect, random, settings } = this.bench;
    const gap = Math.min(MOST_GAP_MS, IDLE_GAP_MS + 2 * this.latency);
    const isNews = (frame: Heard) => isWrong(frame) || this.from(TYPE.deviceInfo)(frame);
    let pings = 0;
    let answer = await this.wire.poll(IDLE_GAP_MS, isWrong);
    for (let bytes = 0; !answer && bytes < RECOVERY_BYTES; pings++) {
      // The same bytes over and over could keep a parser out of step for ever.
      const question = ping(random.pick(dialect.pings ?? [BROADCAST]));
      await send(this.wire, question);
      bytes += question.bytes.length;
      answer = await this.wire.poll(Math.max(gap, gapAfter(pings)), isNews);
    }
    answer ??= await this.wire.next(settings.replyTimeout, isNews);
    if (!answer) {
      const observed = this.wire.absence(settings.replyTimeout, `no answer to ${count(pings, "ping")}`);
      fail({ expected: `an answer to a ping after ${after}`, observed, doubtful: true });
    }
    check(!isWrong(answer), { expected: `no answer to ${after}`, observed: answer.label, frame: answer });
    if (pings > 1) await this.settle();
  }

  /** `probe`, whose origin is `prober`, gets no answer, and the DUT lives on. */
  async expectIgnored(
    what: string,
    probe: Frame,
    wanted = this.from(TYPE.deviceInfo, TYPE.entry),
  ): Promise<void> {
    const isTraceable = this.prober !== HOST;
    const isProbes = (frame: Heard) =>
      wanted(frame) && (frame.type === TYPE.entry || (isTraceable && frame.destination === this.prober));
    const isAnswer = (frame: Heard): frame is Answer => (isTraceable ? isProbes(frame) : wanted(frame));
    const frame = await this.ask(probe, isAnswer, this.quietMs);
    if (frame)
      fail({ expected: `no answer to ${what}`, observed: frame.label, frame, doubtful: !isTraceable });
    await this.expectRecovery(what, isProbes);
  }
}

/** Starts the device, and waits until it answers. */
export async function connect(bench: CrsfBench): Promise<{ host: Host; info: Answer }> {
  const host = new Host(await bench.start(crsfCodec), bench);
  const info = await setUp(
    async () =>
      (await host.wake(host.ping(), host.from(TYPE.deviceInfo))) ?? host.unanswered("an answer to a ping"),
  );
  return { host, info };
}

/** How many parameters a device says that it has, if its information is whole. */
export function parameterCount({ payload }: CrsfFrame): number | undefined {
  const { values, missing } = unpack(DEVICE_INFO, payload);
  return missing ? undefined : Number(values.parameters);
}
