import type { Bench, Session } from "../../core/bench.ts";
import { difference, equal } from "../../core/bytes.ts";
import { type Clock, slack } from "../../core/clock.ts";
import type { Dut } from "../../core/dut.ts";
import type { Frame } from "../../core/frame.ts";
import type { TranscriptEvent } from "../../core/record.ts";
import { type Role, type Rule, roleOf, type Suite } from "../../core/suite.ts";
import { count, seconds } from "../../core/text.ts";
import { Transcript } from "../../core/transcript.ts";
import type { Transfer } from "../../core/transfer.ts";
import { BenchError, RESENDS, Violation } from "../../core/verdict.ts";
import type { Guard } from "../../core/wire.ts";
import { attempt } from "../../runner/attempt.ts";
import { linkOver, UNDECODED, watchdog } from "../exchange.ts";
import { framing } from "../line/framing.ts";
import { carry, coupling, tap, until } from "../line/line.ts";
import { travel } from "../line/travel.ts";
import { facing, play } from "../play.ts";
import { type AppliedFault, Saboteur } from "./saboteur.ts";
import { type Fault, SIDES, type Side } from "./schedule.ts";

/** A DUT that keeps finding new things to say is not waited for beyond this many. */
const MOST_STEPS = 20_000;
const EXIT_MS = 1000;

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

export interface Failure {
  /** How the DUT claimed success although the data is wrong, if it did. */
  claim?: string;
  expected: string;
  observed: string;
}

export interface Trial {
  failure?: Failure;
  applied: AppliedFault[];
  lanes: Saboteur["lanes"];
  /** What the reference role stored. */
  received?: Uint8Array;
  events: TranscriptEvent[];
  notes: string[];
  output?: string;
  stalledMs?: number;
  cpuDemand: number;
}

export const faultsOf = ({ applied }: Trial): Fault[] => applied.map(({ fault }) => fault);

/** A transfer that only broke off proves nothing on a host that stalled. */
export const isDoubtful = ({ failure, stalledMs }: Trial): boolean =>
  Boolean(failure && !failure.claim && stalledMs);

export const leadersOf = ({ transfer, role }: Pick<Subject, "transfer" | "role">): Side[] =>
  SIDES.filter((side) => role.name === (side === "dut" ? transfer.sender : transfer.receiver));

interface Exchanged extends Pick<Trial, "applied" | "lanes" | "received" | "events"> {
  /** Why it did not come to its proper end, if it did not. */
  trouble?: string;
}

/** The reference role and the DUT, with the faulty line between them. */
async function exchange(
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

/** What is wrong with the file that the DUT sent. */
function misreceived({ files, transfer }: Subject, { received, trouble }: Exchanged): Failure | undefined {
  const file = files.dut;
  const expected = file ? `the ${count(file.length, "byte")} of its file to arrive` : "its file to arrive";
  if (!received) return { expected, observed: trouble ?? "no file" };
  if (!file) return undefined;
  const isPadded = received.length - file.length <= (transfer.mostPadding ?? 0);
  if (isPadded && equal(received.subarray(0, file.length), file)) return undefined;
  return { expected, observed: [difference(file, received), trouble].filter(Boolean).join("; ") };
}

/** What is wrong with the file that the DUT was sent. */
async function misstored(subject: Subject, session: Session<Frame>, file: Uint8Array, trouble?: string) {
  try {
    await session.expectStored(file);
  } catch (error) {
    if (!(error instanceof Violation)) throw error;
    const { expected, observed } = error.finding;
    return { expected, observed: [observed, trouble].filter(Boolean).join("; ") };
  }
  return trouble && !subject.storage.isReadable
    ? { expected: "the file to be acknowledged to its end", observed: trouble }
    : undefined;
}

async function judge(subject: Subject, bench: Bench, faults: readonly Fault[]) {
  const { files, transfer } = subject;
  const session = await bench.start(UNDECODED, {
    files: files.dut && [{ name: "in.bin", bytes: files.dut }],
  });
  if (transfer.leave) session.onLeave(transfer.leave);
  const exchanged = await exchange(subject, session, faults);
  const { trouble } = exchanged;
  if (!trouble) session.onLeave(async () => {});
  // Asked before the files are read, which may end the DUT.
  const exit = trouble || !files.linkproof ? await session.exit(trouble ? 0 : EXIT_MS) : undefined;
  const lost = leadersOf(subject).includes("dut") ? misreceived(subject, exchanged) : undefined;
  const damaged = !lost && files.linkproof && (await misstored(subject, session, files.linkproof, trouble));
  const wrong = lost ?? (damaged || undefined);
  const ending = damaged ? "it acknowledged the whole file" : "it ended the transfer as if all was well";
  const claim = exit?.code === 0 ? "it exited with code 0" : trouble || exit ? undefined : ending;
  return { ...exchanged, failure: wrong && { ...wrong, claim } };
}

const guards = new WeakMap<object, Guard | undefined>();

/** One transfer under `faults`, on a DUT of its own. */
export async function trial(subject: Subject, faults: readonly Fault[]): Promise<Trial> {
  const { suite, role, settings, signal } = subject;
  let judged: Awaited<ReturnType<typeof judge>> | undefined;
  const rule: Rule = {
    id: `${suite.name}.${role.name}.explore`,
    level: "must",
    says: "The file arrives whole.",
    source: "",
    async run(bench) {
      judged = await judge(subject, bench, faults);
    },
  };
  const { outcome, output, stalledMs, cpuDemand } = await attempt({
    ...subject,
    rule,
    dialect: {},
    parting: {},
    allowWrites: false,
    afterTrouble: false,
    guardFor(link) {
      if (!guards.has(link)) guards.set(link, role.guard?.(settings, false));
      return guards.get(link);
    },
  });
  signal.throwIfAborted();
  if (!judged || outcome.verdict !== "pass") throw new BenchError(outcome.message);
  return { ...judged, notes: outcome.notes ?? [], output, stalledMs, cpuDemand };
}
