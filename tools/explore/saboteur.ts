import { equal } from "../../core/bytes.ts";
import type { Codec, Frame } from "../../core/frame.ts";
import { Random } from "../../core/random.ts";
import type { Transfer } from "../../core/transfer.ts";
import { inflict } from "../line/damage.ts";
import { isGood } from "../line/framing.ts";
import { changing, type Parcel, type Sink, type Stage } from "../line/line.ts";
import type { Fault, Side } from "./schedule.ts";

export interface AppliedFault {
  fault: Fault;
  /** Such as "ACK to block 2: dropped". */
  what: string;
}

/** The steps that one side leads. */
interface Lane {
  step: number;
  dataSteps: number;
  frame?: Frame;
  /** Something was lost or damaged since the frame last went through whole. */
  isHarmed: boolean;
  /** A duplicate that goes out in the place of the next answer. */
  copy?: Parcel;
}

export interface Sabotage {
  transfer: Transfer;
  /** The sides that send a file. */
  leaders: readonly Side[];
  codecs: Record<Side, Codec<Frame>>;
  faults: readonly Fault[];
  /** Called at each new step and each fault: the DUT's time to recover starts anew. */
  moved(): void;
}

const other = (side: Side): Side => (side === "dut" ? "linkproof" : "dut");
const newLane = (): Lane => ({ step: 0, dataSteps: 0, isHarmed: false });

/** Follows a transfer's steps in both directions, and applies each fault when its turn comes. */
export class Saboteur {
  readonly applied: AppliedFault[] = [];
  readonly lanes: Record<Side, Lane> = { linkproof: newLane(), dut: newLane() };
  private readonly pending: Fault[];
  private readonly onward: Partial<Record<Side, Sink>> = {};

  constructor(private readonly sabotage: Sabotage) {
    this.pending = [...sabotage.faults];
  }

  /** The stage for the frames that `from` sends. */
  stage(from: Side): Stage {
    return (next) => {
      this.onward[from] = next;
      return changing((frame) => (isGood(frame) ? this.pass(from, frame) : [frame]))(next);
    };
  }

  private pass(from: Side, frame: Frame): Parcel[] {
    const { leaders, transfer } = this.sabotage;
    const isAnswer = !leaders.includes(from) || Boolean(transfer.isAnswer?.(frame));
    const lead = isAnswer ? other(from) : from;
    const lane = this.lanes[lead];
    if (!isAnswer) this.follow(lane, frame);
    else if (lane.copy) {
      const { copy } = lane;
      lane.copy = undefined;
      // The answer is taken off the line first, so that the ladder shows cause before effect.
      this.onward[from]?.take({ ...frame, lost: true, fault: "withheld, as the duplicate draws another" });
      this.onward[lead]?.take(copy);
      return [];
    }
    const fault = this.due(lead, !isAnswer ? "frame" : lane.isHarmed ? "refusal" : "answer");
    return (fault && this.apply(fault, from, frame, lane)) ?? [frame];
  }

  private follow(lane: Lane, frame: Frame): void {
    const isNew = !lane.frame || !equal(lane.frame.bytes, frame.bytes);
    Object.assign(lane, { frame, isHarmed: false, copy: undefined });
    if (!isNew) return;
    lane.step++;
    if (this.sabotage.transfer.isData(frame)) lane.dataSteps++;
    this.sabotage.moved();
  }

  /** A step's faults come in their order; one on a refusal, which may never be sent, holds up no other. */
  private due(lead: Side, on: Fault["on"]): Fault | undefined {
    const { step } = this.lanes[lead];
    const at = this.pending.findIndex(
      (fault) => fault.lead === lead && fault.step === step && (fault.on !== "refusal" || on === "refusal"),
    );
    return this.pending[at]?.on === on ? this.pending.splice(at, 1)[0] : undefined;
  }

  private apply(fault: Fault, from: Side, frame: Frame, lane: Lane): Parcel[] | undefined {
    const { transfer, codecs, moved } = this.sabotage;
    const { kind, lead, step } = fault;
    // To a receiver, the lost answers of one step are failed tries at the next.
    const spent = this.applied.filter(
      (done) => done.fault.lead === lead && done.fault.step >= step - 1,
    ).length;
    if (spent >= transfer.budget || !transfer.survives(kind, frame, lane.frame)) return undefined;
    const random = new Random(fault.seed);
    const delayMs = Math.ceil(transfer.longestDelayMs * (0.1 + 0.9 * random.fraction()));
    const parcels = inflict(kind, frame, { random, codec: codecs[from], transfer, delayMs });
    if (!parcels) return undefined;
    const subject = from === lead || !lane.frame ? frame.label : `${frame.label} to ${lane.frame.label}`;
    const done = kind === "garbage" ? `${parcels[0]?.label} before it` : parcels.at(-1)?.fault;
    this.applied.push({ fault, what: `${subject}: ${done}` });
    lane.isHarmed ||= kind === "drop" || kind === "corrupt";
    if (kind === "duplicate" && transfer.unnumberedAnswers) lane.copy = parcels.pop();
    moved();
    return parcels;
  }
}
