import type { Clock } from "../../core/clock.ts";
import { MOST_BACKLOG_BYTES, type Parcel, type Stage } from "./line.ts";

/** A start bit, eight data bits and a stop bit. */
const BITS_PER_BYTE = 10;
/** What a parcel weighs beside its bytes, so that tiny ones cannot fill the memory. */
const PARCEL_WEIGHT = 128;
/** Keeps rounding from stranding a virtual clock just short of a byte. */
const EPSILON_MS = 1e-6;

export const msPerByteAt = (baud: number | undefined): number => (baud ? (BITS_PER_BYTE * 1000) / baud : 0);

export interface Travel {
  /** No limit unless given. */
  baud?: number;
  delayMs?: number;
  /** The bytes of this much time arrive together, as from a UART's buffer. The last byte is never held back. */
  grainMs?: number;
  /** Told of what is lost because too much is waiting. */
  overrun?(parcel: Parcel): void;
}

interface Flight {
  parcel: Parcel;
  /** When its first bit arrives. */
  at: number;
  arrived: number;
  behind?: Flight;
}

/** Gives parcels their time on the line, in order. Each byte has its own due time, so late timers do not add up. */
export const travel =
  (clock: Clock, { baud, delayMs = 0, grainMs = 10, overrun }: Travel = {}): Stage =>
  (next) => {
    const msPerByte = msPerByteAt(baud);
    let first: Flight | undefined;
    let last: Flight | undefined;
    let freeAt = Number.NEGATIVE_INFINITY;
    let backlog = 0;
    let isOver = false;

    const wait = ({ parcel, at, arrived }: Flight) => {
      const nextByte = at + (arrived + 1) * msPerByte;
      const nextGrain = Math.max(nextByte, clock.now() + grainMs);
      const end = last === first ? at + parcel.bytes.length * msPerByte : freeAt + delayMs;
      clock.after(Math.max(EPSILON_MS, Math.min(nextGrain, end) - clock.now()), deliver);
    };
    const deliver = () => {
      for (let flight = first; flight; flight = first) {
        const { parcel, at, arrived } = flight;
        const { length } = parcel.bytes;
        const elapsed = clock.now() + EPSILON_MS - at;
        const due = elapsed < 0 ? 0 : Math.min(length, msPerByte ? Math.floor(elapsed / msPerByte) : length);
        const more = due < length;
        flight.arrived = due;
        if (due > arrived)
          next.take({ ...parcel, bytes: parcel.bytes.subarray(arrived, due), more: more || parcel.more });
        if (more) return wait(flight);
        backlog -= length + PARCEL_WEIGHT;
        first = flight.behind;
      }
      last = undefined;
      if (isOver) next.end();
    };

    return {
      take(parcel) {
        if (backlog > MOST_BACKLOG_BYTES) return overrun?.(parcel);
        backlog += parcel.bytes.length + PARCEL_WEIGHT;
        const start = Math.max(clock.now(), freeAt) + (parcel.pauseMs ?? 0);
        freeAt = start + parcel.bytes.length * msPerByte;
        const flight = { parcel, at: start + delayMs, arrived: 0 };
        if (last) last.behind = flight;
        last = flight;
        if (first) return;
        first = flight;
        wait(flight);
      },
      end() {
        isOver = true;
        if (!first) next.end();
      },
    };
  };
