import type { Frame } from "../../core/frame.ts";
import { fail, setUp, skip } from "../../core/verdict.ts";
import { ID, packWords, wordsOf } from "./codec.ts";
import { LOW, mspRefusal } from "./guard.ts";
import type { Polling } from "./polling.ts";

type Channels = readonly number[];

/** Which written slot each of the first four is read from: as written, throttle third, throttle first. */
const ORDERS = [
  [0, 1, 2, 3],
  [0, 1, 3, 2],
  [1, 2, 3, 0],
];
const CHANNELS = 8;
/** The only RC slot that is the throttle in no channel order, counted from 0. */
const FREE_SLOT = 1;
const TOLERANCE_US = 2;
/** More than a live receiver jitters by. */
const MOVED_US = 10;
export const FRAME_PERIOD_MS = 20;

const near = (a: Channels, b: Channels, tolerance = TOLERANCE_US) =>
  a.slice(0, b.length).every((value, slot) => Math.abs(value - (b[slot] ?? 0)) <= tolerance);

/** The order in which `read` shows the `written` channels, if it does. */
export const orderOf = (written: Channels, read: Channels) =>
  ORDERS.find(
    (order) =>
      read.length >= order.length &&
      near(
        written.map((_, slot) => written[order[slot] ?? slot] ?? 0),
        read,
      ),
  );

export const isSendable = ({ bytes }: Frame) => !mspRefusal(bytes, { rc: "any" });

/** A device's RC channels, written by SET_RAW_RC and read back by RC. */
export class Sticks {
  constructor(private readonly device: Polling) {}

  frame(channels: Channels): Frame {
    return this.device.request(ID.SET_RAW_RC, packWords(channels));
  }

  /** Two settings that differ in both bytes of a value. Only a simulator gets any but low ones. */
  draw(): [Channels, Channels] {
    const { random, settings } = this.device.bench;
    const value = (slot: number, isSecond: boolean) => {
      // Kept off the sticks' ends, where they would be commands.
      if (settings.simulator) return 1100 + 90 * slot + (isSecond ? 50 : 0) + random.integer(0, 30);
      if (slot !== FREE_SLOT) return LOW.least;
      return isSecond ? LOW.most - random.integer(0, 10) : LOW.least + random.integer(11, 21);
    };
    const channels = (isSecond: boolean) =>
      random.until(
        () => Array.from({ length: CHANNELS }, (_, slot) => value(slot, isSecond)),
        (drawn) => isSendable(this.frame(drawn)),
      );
    return [channels(false), channels(true)];
  }

  async read(): Promise<Channels> {
    return wordsOf((await setUp(() => this.device.ask(ID.RC))).payload).slice(0, CHANNELS);
  }

  /** Streams `channels`, as firmware takes them only from a steady signal, and gives what is read back. */
  async set(channels: Channels): Promise<Channels> {
    const { wire, timeout } = this.device;
    const deadline = wire.clock.now() + 2 * timeout;
    for (;;) {
      await wire.send(this.frame(channels));
      await wire.pause(FRAME_PERIOD_MS);
      const read = await this.read();
      if (orderOf(channels, read) || wire.clock.now() >= deadline) return read;
    }
  }

  /** Sets two settings and reads each back. It skips the rule if the readings do not depend on them. */
  async prove([first, second]: [Channels, Channels]): Promise<void> {
    if (!this.device.bench.dialect.reads.includes(ID.RC)) skip("The device does not answer RC (105).");
    const found = await this.read();
    let order: Channels | undefined;
    this.device.session.onLeave((wire) => wire.send(this.resting(found, order)), true);
    const [before, between, after] = [await this.set(first), await this.set(second), await this.set(first)];
    order = orderOf(first, after);
    if (order && orderOf(second, between)) return;
    const hasMoved = !near(after, between, MOVED_US) || !near(after, found, MOVED_US);
    if (!hasMoved || !near(before, after))
      skip("RC (105) does not follow SET_RAW_RC: the device's receiver is not set to MSP.");
    const [written, read] = order ? [second, between] : [first, after];
    fail({ expected: `channels ${written.join(" ")} to be read back`, observed: read.join(" ") });
  }

  /** What was found, for a simulator; on a real board that could raise the throttle. */
  private resting(found: Channels, order: Channels = []): Frame {
    const { random, settings } = this.device.bench;
    const wanted = Array.from({ length: CHANNELS }, (_, slot) => {
      const value = found[order.includes(slot) ? order.indexOf(slot) : slot];
      return settings.simulator && value !== undefined ? value : LOW.least;
    });
    if (isSendable(this.frame(wanted))) return this.frame(wanted);
    return random.until(() => this.frame(wanted.map((value) => value + random.integer(0, 1))), isSendable);
  }
}
