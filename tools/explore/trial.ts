import type { Bench, Session } from "../../core/bench.ts";
import { difference } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import type { Rule } from "../../core/suite.ts";
import { count } from "../../core/text.ts";
import { BenchError, Violation } from "../../core/verdict.ts";
import type { Guard } from "../../core/wire.ts";
import { attempt } from "../../runner/attempt.ts";
import { UNDECODED } from "../line/wire-link.ts";
import { arrivedWhole } from "../transfer.ts";
import { type Exchanged, exchange, leadersOf, type Subject } from "./exchange.ts";
import type { Fault } from "./schedule.ts";

export interface Failure {
  /** How the DUT claimed success although the data is wrong, if it did. */
  claim?: string;
  expected: string;
  observed: string;
}

export interface Trial extends Exchanged {
  failure?: Failure;
  notes: string[];
  output?: string;
  stalledMs?: number;
  cpuDemand: number;
}

export const faultsOf = ({ applied }: Trial): Fault[] => applied.map(({ fault }) => fault);

/** A transfer that only broke off proves nothing on a host that stalled. */
export const isDoubtful = ({ failure, stalledMs }: Trial): boolean =>
  Boolean(failure && !failure.claim && stalledMs);

/** What is wrong with the file that the DUT sent. */
function misreceived({ files, transfer }: Subject, received: Uint8Array | undefined): Failure | undefined {
  const file = files.dut;
  const expected = file ? `the ${count(file.length, "byte")} of its file to arrive` : "its file to arrive";
  if (!received) return { expected, observed: "no file" };
  if (!file || arrivedWhole(transfer, file, received)) return undefined;
  return { expected, observed: difference(file, received) };
}

const NOTHING_STORED = { expected: "the file to be stored", observed: "that the readback steps failed" };

/** What is wrong with the file that the DUT was sent, as far as it can be read back. */
const misstored = (
  session: Session<Frame>,
  file: Uint8Array,
  isClean: boolean,
): Promise<Failure | undefined> =>
  session.expectStored(file).then(
    () => undefined,
    (error: unknown) => {
      if (error instanceof Violation) return error.finding;
      // A target's readback steps may rightly fail on a DUT that has stored nothing.
      if (error instanceof BenchError && !isClean) return NOTHING_STORED;
      throw error;
    },
  );

async function judge(subject: Subject, bench: Bench, faults: readonly Fault[]) {
  const { files, transfer, storage } = subject;
  const session = await bench.start(UNDECODED, {
    files: files.dut && [{ name: "in.bin", bytes: files.dut }],
  });
  if (transfer.leave) session.onLeave(transfer.leave);
  const exchanged = await exchange(subject, session, faults);
  const { trouble } = exchanged;
  if (!trouble) session.onLeave(async () => {});
  // Asked before the files are read, which may end the DUT.
  const exit = trouble ? await session.exit(0) : undefined;
  const lost = leadersOf(subject).includes("dut") ? misreceived(subject, exchanged.received) : undefined;
  const wrong =
    lost ?? (files.linkproof && (await misstored(session, files.linkproof, !trouble && faults.length === 0)));
  if (wrong) {
    const ending = lost ? "it ended the transfer as if all was sent" : "it acknowledged the whole file";
    // Where a protocol has no ending, a sender that falls silent has claimed nothing.
    const cameToEnd = !trouble && !(lost && transfer.endless) && wrong !== NOTHING_STORED;
    const claim = cameToEnd ? ending : exit?.code === 0 ? "it exited with code 0" : undefined;
    const observed = [wrong.observed, trouble].filter(Boolean).join("; ");
    return { ...exchanged, failure: { expected: wrong.expected, observed, claim } };
  }
  // With no file to look at the wire decides, unless the link itself lost the DUT's last word.
  const isUnproven =
    files.linkproof && !storage.isReadable && !(exit?.code === 0 && session.wire.lostLastBytes);
  const expected = "the file to be acknowledged to its end";
  return { ...exchanged, failure: trouble && isUnproven ? { expected, observed: trouble } : undefined };
}

const guards = new WeakMap<object, Guard | undefined>();

/** One transfer under `faults`, on a DUT of its own. */
export async function trial(
  subject: Subject,
  faults: readonly Fault[],
  afterTrouble = false,
): Promise<Trial> {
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
    afterTrouble,
    guardFor(link) {
      if (!guards.has(link)) guards.set(link, role.guard?.(settings, false));
      return guards.get(link);
    },
  });
  signal.throwIfAborted();
  if (judged && outcome.verdict === "pass")
    return { ...judged, notes: outcome.notes ?? [], output, stalledMs, cpuDemand };
  // One slip of the bench must not end a long search.
  if (afterTrouble) throw new BenchError(outcome.message);
  return trial(subject, faults, true);
}
