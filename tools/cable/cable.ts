import type { Clock } from "../../core/clock.ts";
import type { Codec, Frame } from "../../core/frame.ts";
import type { Link } from "../../core/link.ts";
import { Random } from "../../core/random.ts";
import type { Transfer } from "../../core/transfer.ts";
import { bitErrors, inflict } from "../line/damage.ts";
import { framing, isGood } from "../line/framing.ts";
import { carry, changing, type Parcel, type Stage, tap } from "../line/line.ts";
import { travel } from "../line/travel.ts";
import type { EndName, Order } from "./script.ts";

/** The bit error rate that the noise key adds. */
const NOISE = 0.002;
const MOST_KINDS = 30;

export interface CableSpec {
  clock: Clock;
  seed: number;
  baud?: number;
  delayMs?: number;
  bitErrorRate?: number;
  frameErrorRate?: number;
  orders?: readonly Order[];
  /** Without it, the cable sees only bytes. */
  codec?: Codec<Frame>;
  transfer?: Transfer;
  /** Unplugging loses whole frames only: the start of one and the end of another could make a third. */
  keepsFramesWhole?: boolean;
  /** Called as each frame arrives, or would have. */
  show(from: EndName, frame: Parcel): void;
}

const newTotals = () => ({ bytes: 0, frames: 0, faults: 0, flippedBits: 0, overrunBytes: 0 });

/** A faulty line between two links. */
export class Cable {
  isUnplugged = false;
  isNoisy = false;
  readonly totals = { a: newTotals(), b: newTotals() };
  /** The kinds of frame that have passed. */
  readonly kinds = new Set<string>();

  constructor(private readonly spec: CableSpec) {}

  /** Carries one direction. Settles once `source` has ended and all its bytes have arrived. */
  carry(from: EndName, source: Link, destination: Link): Promise<void> {
    const { clock, codec, seed, bitErrorRate = 0, show } = this.spec;
    const totals = this.totals[from];
    const overrun = ({ bytes }: Parcel) => {
      totals.overrunBytes += bytes.length;
    };
    let isCut = false;
    let isInFrame = false;
    const stages = [
      ...(codec ? [framing(codec, clock), this.frameFaults(from, codec)] : []),
      travel(clock, { ...this.spec, overrun }),
      changing((piece) => {
        totals.bytes += piece.bytes.length;
        if (!(isInFrame && this.spec.keepsFramesWhole)) isCut = this.isUnplugged;
        isInFrame = Boolean(piece.more);
        return [isCut ? { ...piece, lost: true, fault: "the cable is unplugged" } : piece];
      }),
      bitErrors(
        () => bitErrorRate + (this.isNoisy ? NOISE : 0),
        new Random(seed, "bits", from),
        () => totals.flippedBits++,
      ),
      tap((frame) => {
        if (codec && frame.kind !== "junk") totals.frames++;
        if (frame.fault) totals.faults++;
        show(from, frame);
      }),
    ];
    return carry(source, stages, destination);
  }

  private frameFaults(from: EndName, codec: Codec<Frame>): Stage {
    const { seed, transfer, orders = [], frameErrorRate = 0 } = this.spec;
    const random = new Random(seed, "frames", from);
    return changing((frame) => {
      if (frame.kind !== "junk" && this.kinds.size < MOST_KINDS) this.kinds.add(frame.kind);
      // Every order counts the frame, also where an earlier one takes it.
      const [order] = orders.filter((each) => each.isDue(from, frame));
      const means = { random, codec, transfer, delayMs: order?.delayMs ?? 0 };
      const ordered = order && inflict(order.kind, frame, means);
      if (ordered) order.applied++;
      const isHit = isGood(frame) && (transfer?.isData(frame) ?? true) && random.fraction() < frameErrorRate;
      return ordered ?? (isHit ? inflict("corrupt", frame, means) : undefined) ?? [frame];
    });
  }
}
