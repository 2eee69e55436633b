import { slack } from "../../core/clock.ts";
import type { Frame } from "../../core/frame.ts";
import { fail, setUp, undecided } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import {
  BELOW_STICK_COMMANDS,
  FREE_SLOT,
  HIGH,
  LOW,
  microseconds,
  rcFrame,
  STICKS,
  withSlot2,
} from "./channels.ts";
import { type CrsfFrame, crsfCodec, opensFrame } from "./codec.ts";
import { gapAfter, IDLE_GAP_MS, RECOVERY_BYTES, STARTUP_MS, send } from "./faults.ts";
import { hidesNoFrame } from "./guard.ts";
import { type Observer, observerFor } from "./observers.ts";
import type { CrsfBench, Dialect } from "./settings.ts";

type Unit = NonNullable<Dialect["unit"]>;
type Ticks = readonly number[];

/** Two values this far apart cannot be taken for each other. */
const APART = 8;
/** How often a frame that is to be ignored is sent: a reading through MSP may miss one. */
const REPEATS = 3;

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
    const taken = [LOW, 992, this.last, this.marked?.value ?? LOW];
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
    { when = "", mostBytes = Infinity, ms = 0, extra = 0 } = {},
  ): Promise<void> {
    const { dialect, settings, clock } = this.bench;
    const frame = rcFrame(ticks, extra);
    const units: Unit[] = dialect.unit ? [dialect.unit] : ["µs", "ticks"];
    const patience = ms + settings.replyTimeout;
    const allowed = patience + slack(clock, patience);
    let deadline = clock.now() + allowed;
    let latest: number[] | undefined;
    for (let round = 0; ; round++) {
      const bytes = round * frame.bytes.length;
      const isLast = clock.now() >= deadline || this.wire.closed;
      if (bytes < mostBytes) await send(this.wire, frame);
      if (bytes < mostBytes && mostBytes < Infinity) deadline = clock.now() + allowed;
      for (const reading of await this.look(mostBytes < Infinity ? gapAfter(round) : IDLE_GAP_MS)) {
        latest = reading;
        const unit = units.find((each) => this.shows(reading, ticks, each));
        if (!unit) continue;
        dialect.unit = unit;
        this.last = ticks[FREE_SLOT] ?? LOW;
        return;
      }
      if (isLast) break;
    }
    const unit = dialect.unit ?? "µs";
    const expected = `the channels ${ticks.map((each) => inUnit(each, unit)).join(" ")} (${unit})${when && ` ${when}`}`;
    const seen = latest ? latest.join(" ") : "no new reading";
    let cause = when
      ? "The DUT no longer takes, or does not know, a frame that is good."
      : this.observer.advice;
    if (!when && latest && (dialect.unit || !this.observer.isFlightController)) cause = UNPACKING;
    fail({ expected, observed: this.wire.absence(patience, seen), cause, doubtful: true });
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
    await feeder.expectTaken(feeder.draw(), { ms: STARTUP_MS });
    await feeder.expectTaken(withSlot2(LOW));
  });
  return feeder;
}
