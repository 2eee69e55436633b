import { slack } from "../../core/clock.ts";
import type { Frame } from "../../core/frame.ts";
import { fail, setUp, undecided } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import {
  BELOW_STICK_COMMANDS,
  CENTRE,
  FREE_SLOT,
  HIGH,
  LOW,
  microseconds,
  rcFrame,
  STICKS,
  withSlot2,
} from "./channels.ts";
import { type CrsfFrame, crsfCodec, opensFrame } from "./codec.ts";
import { hidesNoFrame } from "./guard.ts";
import { type Observer, observerFor } from "./observers.ts";
import { send } from "./send.ts";
import type { CrsfBench, Dialect } from "./settings.ts";
import { gapAfter, IDLE_GAP_MS, RECOVERY_BYTES, STARTUP_MS } from "./timing.ts";

type Unit = NonNullable<Dialect["unit"]>;
type Ticks = readonly number[];

interface Taking {
  /** What is special about this frame, as in "after noise". */
  when?: string;
  /** The bound on a recovery. The time-out then runs from the last frame. */
  mostBytes?: number;
  startupMs?: number;
  /** Zero bytes after the channels. */
  extra?: number;
}

/** Two values this far apart cannot be taken for each other. */
const APART = 8;
/** How often a frame that is to be ignored is sent: a reading through MSP may miss one. */
const REPEATS = 3;

const NOT_TAKEN = "The DUT no longer takes, or does not know, a frame that is good.";
const UNPACKING =
  "Channels are 11 bits each, low bit first, and 172, 992 and 1811 stand for 988, 1500 and 2012 µs.";

const inUnit = (ticks: number, unit: Unit) => (unit === "µs" ? Math.round(microseconds(ticks)) : ticks);
const isNear = (ticks: number, value: number | undefined, unit: Unit) =>
  Math.abs(inUnit(ticks, unit) - (value ?? Number.NaN)) <= (unit === "µs" ? 1 : 0);

/** Our side of a link to a sink: the receiver that feeds it RC frames. */
class Feeder {
  /** A value of slot 2 that only frames which must be ignored have. */
  private marked: { value: number; what: string } | undefined;
  private last = LOW;

  constructor(
    private readonly wire: Wire<CrsfFrame>,
    private readonly observer: Observer,
    private readonly bench: CrsfBench,
  ) {}

  /** The highest value that slot 2 may take. */
  get highest(): number {
    return this.observer.isFlightController && !this.bench.settings.simulator ? BELOW_STICK_COMMANDS : HIGH;
  }

  /** Channels that differ in slot 2 from the last and the marked ones, and from a failsafe's. */
  draw(suitable: (ticks: Ticks) => boolean = () => true): Ticks {
    const { random } = this.bench;
    const taken = [LOW, CENTRE, this.last, this.marked?.value ?? LOW];
    const value = random.until(
      () => random.integer(LOW, this.highest),
      (drawn) =>
        taken.every((other) => Math.abs(other - drawn) >= APART) &&
        hidesNoFrame(rcFrame(withSlot2(drawn)).bytes) &&
        suitable(withSlot2(drawn)),
    );
    return withSlot2(value);
  }

  /** Sends `ticks` over and over, each time after an idle gap, until the DUT shows them. */
  async expectTaken(
    ticks: Ticks,
    { when, mostBytes = Infinity, startupMs = 0, extra }: Taking = {},
  ): Promise<void> {
    const { settings, clock } = this.bench;
    const frame = rcFrame(ticks, extra);
    const isRecovery = mostBytes < Infinity;
    const patience = startupMs + settings.replyTimeout;
    const allowed = patience + slack(clock, patience);
    let deadline = clock.now() + allowed;
    let latest: Ticks | undefined;
    for (let round = 0, isLast = false; !isLast; round++) {
      isLast = clock.now() >= deadline || this.wire.closed !== undefined;
      if (round * frame.bytes.length < mostBytes) {
        await send(this.wire, frame);
        if (isRecovery) deadline = clock.now() + allowed;
      }
      const readings = await this.look(isRecovery ? gapAfter(round) : IDLE_GAP_MS);
      const [unit] = readings.flatMap((reading) =>
        this.units.filter((each) => this.shows(reading, ticks, each)),
      );
      if (unit) {
        this.bench.dialect.unit = unit;
        this.last = ticks[FREE_SLOT] ?? LOW;
        return;
      }
      latest = readings.at(-1) ?? latest;
    }
    const { unit = "µs" } = this.bench.dialect;
    const channels = `the channels ${ticks.map((each) => inUnit(each, unit)).join(" ")} (${unit})`;
    fail({
      expected: when ? `${channels} ${when}` : channels,
      observed: this.wire.absence(patience, latest?.join(" ") ?? "no new reading"),
      cause: when ? NOT_TAKEN : this.causeOfOther(latest),
      doubtful: true,
    });
  }

  /** The DUT takes a good frame again after `fault`, within a bound. */
  async expectRecovery(after: string, fault: Frame): Promise<void> {
    await send(this.wire, fault);
    await this.look();
    // A false header in a frame that repeats could keep a parser with no time-out out of step for ever.
    const ticks = this.draw((drawn) => !rcFrame(drawn).bytes.subarray(1).some(opensFrame));
    await this.expectTaken(ticks, { when: `after ${after}`, mostBytes: RECOVERY_BYTES });
  }

  /** `frame`, which carries `ticks`, never shows, and a later good frame does. */
  async expectIgnored(what: string, frame: Frame, ticks: Ticks): Promise<void> {
    this.marked = { value: ticks[FREE_SLOT] ?? LOW, what };
    let readings = 0;
    for (let sent = 1; sent < REPEATS; sent++) {
      await send(this.wire, frame);
      readings += (await this.look()).length;
    }
    await this.expectRecovery(what, frame);
    if (readings === 0 && this.observer.isFlightController)
      undecided("The DUT did not answer MSP_RC while it mattered.");
  }

  /** The units that the DUT may be reporting in. */
  private get units(): Unit[] {
    const { unit } = this.bench.dialect;
    return unit ? [unit] : ["µs", "ticks"];
  }

  /** A flight controller shows channels of its own until it takes ours, so its first readings prove little. */
  private causeOfOther(reading: Ticks | undefined): string {
    const isFromUs = this.bench.dialect.unit !== undefined || !this.observer.isFlightController;
    return reading && isFromUs ? UNPACKING : this.observer.advice;
  }

  /** Leaves an idle gap, and gives the new readings. */
  private async look(gapMs = IDLE_GAP_MS): Promise<number[][]> {
    await this.wire.during(gapMs);
    const readings = await this.observer.look();
    const { marked } = this;
    const { unit = "µs" } = this.bench.dialect;
    for (const reading of readings) {
      const places = this.observer.isFlightController ? reading.slice(0, STICKS) : [reading[FREE_SLOT]];
      if (!marked || !places.some((value) => isNear(marked.value, value, unit))) continue;
      const observed = `its slot 2, ${inUnit(marked.value, unit)} ${unit}, in the channels ${reading.join(" ")}`;
      fail({
        expected: `${marked.what} to change no channel`,
        observed,
        cause: "The DUT takes such a frame for a good RC frame.",
      });
    }
    return readings;
  }

  private shows(reading: Ticks, ticks: Ticks, unit: Unit): boolean {
    const ordered = (values: Ticks) =>
      this.observer.isFlightController
        ? [...values.slice(0, STICKS).sort((a, b) => a - b), ...values.slice(STICKS)]
        : values;
    const due = ordered(ticks);
    return ordered(reading).every((value, slot) => isNear(due[slot] ?? LOW, value, unit));
  }
}

export async function startSink(bench: CrsfBench): Promise<Feeder> {
  const observe = observerFor(bench);
  const session = await bench.start(crsfCodec);
  return new Feeder(session.wire, await observe(session), bench);
}

/** Starts the sink, and feeds it until it takes RC frames. */
export async function feed(bench: CrsfBench): Promise<Feeder> {
  const feeder = await startSink(bench);
  await setUp(async () => {
    // Two values, since a DUT that stays up may still show one of them from the rule before.
    await feeder.expectTaken(feeder.draw(), { startupMs: STARTUP_MS });
    await feeder.expectTaken(withSlot2(LOW));
  });
  return feeder;
}
