import type { Session } from "../../core/bench.ts";
import { type Clock, slack } from "../../core/clock.ts";
import type { Dut } from "../../core/dut.ts";
import type { Frame } from "../../core/frame.ts";
import type { TranscriptEvent } from "../../core/record.ts";
import { type Role, roleOf, type Suite } from "../../core/suite.ts";
import { seconds } from "../../core/text.ts";
import { Transcript } from "../../core/transcript.ts";
import type { Transfer } from "../../core/transfer.ts";
import { RESENDS } from "../../core/verdict.ts";
import { framing } from "../line/framing.ts";
import { carry, coupling, tap } from "../line/line.ts";
import { until, watchdog } from "../line/timers.ts";
import { travel } from "../line/travel.ts";
import { linkOver } from "../line/wire-link.ts";
import { play } from "../play.ts";
import { facing } from "../transfer.ts";
import { type AppliedFault, Saboteur } from "./saboteur.ts";
import { type Fault, SIDES, type Side } from "./schedule.ts";

/** A DUT that keeps finding new things to say is not waited for beyond this many. */
const MOST_STEPS = 20_000;

export interface Subject {
  suite: Suite;
  /** The DUT's. */
  role: Role;
  dut: Dut;
  profile: string;
  settings: object;
  transfer: Transfer;
  seed: number;
  clock: Clock;
  signal: AbortSignal;
  /** What each side sends. A DUT that sends its own file has none here until a first transfer has shown it. */
  files: Partial<Record<Side, Uint8Array>>;
  storage: { isReadable: boolean };
}

export const leadersOf = ({ transfer, role }: Pick<Subject, "transfer" | "role">): Side[] =>
  SIDES.filter((side) => role.name === (side === "dut" ? transfer.sender : transfer.receiver));

export interface Exchanged {
  applied: AppliedFault[];
  lanes: Saboteur["lanes"];
  /** What the reference role stored. */
  received?: Uint8Array;
  events: TranscriptEvent[];
  /** Why it did not come to its proper end, if it did not. */
  trouble?: string;
}

/** The reference role and the DUT, with the faulty line between them. */
export async function exchange(
  subject: Subject,
  session: Session<Frame>,
  faults: readonly Fault[],
): Promise<Exchanged> {
  const { suite, role, transfer, settings, files, seed } = subject;
  const ours = roleOf(suite, facing(transfer, role.name));
  const codecs = { dut: role.codec(settings), linkproof: ours.codec(settings) };
  const over = new AbortController();
  const clock = until(over.signal, subject.clock);
  const transcript = new Transcript(clock);
  const patienceMs = (RESENDS + 2) * transfer.timeoutMs + 10 * slack(clock, 0);
  const stuck = watchdog(clock, patienceMs);
  // Whoever still lacks an answer resends within about a time-out, so a longer silence means that all is said.
  const silence = watchdog(
    clock,
    transfer.endless ? 2 * transfer.timeoutMs + 2 * slack(clock, 0) : patienceMs * 2,
  );
  let moves = 0;
  const moved = () => ++moves <= MOST_STEPS && stuck.wind();
  const saboteur = new Saboteur({ transfer, leaders: leadersOf(subject), codecs, faults, moved });
  const stages = (from: Side) => [
    framing(codecs[from], clock),
    saboteur.stage(from),
    travel(clock),
    tap((frame) => {
      transcript.frame(from, frame);
      silence.wind();
    }),
  ];
  const dut = linkOver(session.wire);
  const { inner, outer } = coupling(session.wire.link.transport.msPerByte);
  void carry(dut, stages("dut"), outer).then(() => inner.finish(dut.end ?? ""));
  const sent = carry(outer, stages("linkproof"), dut);
  let received: Uint8Array | undefined;
  const played = play(ours, {
    link: inner,
    settings: transfer.underFaults ?? settings,
    files: files.linkproof ? [{ name: "in.bin", bytes: files.linkproof }] : [],
    store(bytes) {
      received = bytes;
    },
    clock,
    signal: over.signal,
    seed,
  }).then(async (violation) => {
    await inner.close();
    await sent;
    return (
      violation &&
      `linkproof expected ${violation.finding.expected} and observed ${violation.finding.observed}`
    );
  });
  try {
    const trouble = await Promise.race([
      played,
      silence.rang.then(() => undefined),
      stuck.rang.then(() => `the transfer made no progress for ${seconds(patienceMs)}`),
    ]);
    if (session.wire.closed) transcript.remark(session.wire.closed);
    return {
      trouble,
      received,
      applied: saboteur.applied,
      lanes: saboteur.lanes,
      events: transcript.events(),
    };
  } finally {
    over.abort();
  }
}
