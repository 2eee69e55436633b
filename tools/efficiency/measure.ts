import { type Clock, realClock, slack, VirtualClock } from "../../core/clock.ts";
import { Random } from "../../core/random.ts";
import type { Measurement } from "../../core/study.ts";
import { roleOf } from "../../core/suite.ts";
import { seconds } from "../../core/text.ts";
import { RESENDS } from "../../core/verdict.ts";
import { whenAborted } from "../../drivers/time-limit.ts";
import { framing } from "../line/framing.ts";
import { carry, changing, tap } from "../line/line.ts";
import { until, watchdog } from "../line/timers.ts";
import { msPerByteAt, travel } from "../line/travel.ts";
import { randomFile } from "../transfer.ts";
import { type Experiment, isSimulated, type Part } from "./experiment.ts";
import { Meter } from "./meter.ts";
import { type Party, programParty, referenceParty } from "./party.ts";

/** Joins the parties by the line, and waits until the sender is done or nothing moves any more. */
async function transmit(
  experiment: Experiment,
  { sender, receiver }: Record<Part, Party>,
  clock: Clock,
  random: Random,
): Promise<{ meter: Meter; ending: string }> {
  const { suite, settings, transfer, conditions, programs, signal } = experiment;
  const turnMs = transfer.timeoutMs + 2 * conditions.delay + slack(clock, 0);
  const longestFrameMs = 3 * Math.max(conditions.size, 1024) * msPerByteAt(conditions.baud);
  const patienceMs = (RESENDS + 2) * turnMs;
  const stuck = watchdog(clock, patienceMs + (RESENDS + 2) * longestFrameMs);
  const silence = watchdog(clock, transfer.endless ? 2 * turnMs : patienceMs);
  const meter = new Meter(experiment, clock, random, stuck.wind);
  const grainMs = isSimulated(programs) ? Math.min(100, transfer.timeoutMs / 20) : undefined;
  const framesOf = (part: Part) => framing(roleOf(suite, transfer[part]).codec(settings), clock);
  const line = [
    travel(clock, { baud: conditions.baud, delayMs: conditions.delay, grainMs }),
    changing((piece) => {
      silence.wind();
      return [piece];
    }),
  ];
  const answers = [framesOf("receiver"), ...line, tap((frame) => meter.hear(frame))];
  const data = [framesOf("sender"), changing((frame) => [meter.send(frame)]), ...line];
  void carry(receiver.link, answers, sender.link);
  await Promise.race([
    carry(sender.link, data, receiver.link),
    silence.rang,
    stuck.rang,
    whenAborted(signal),
  ]);
  signal.throwIfAborted();
  for (const { link } of [sender, receiver]) if (link.end instanceof Error) throw link.end;
  const { end } = sender.link;
  const ending = end ? `At the sender, ${end}` : `It stood still for ${seconds(patienceMs)}`;
  return { meter, ending: ending.replace(/\.?$/, ".") };
}

/** One transfer under some conditions, or why it failed. */
export async function measure(experiment: Experiment): Promise<Measurement | string> {
  const { suite, transfer, conditions, programs, seed } = experiment;
  const clock = isSimulated(programs) ? new VirtualClock() : realClock;
  const random = new Random(seed, JSON.stringify(conditions), experiment.repeat);
  const file = randomFile(random, experiment.frames * conditions.size);
  const msPerByte = msPerByteAt(conditions.baud);
  const started: Party[] = [];
  const start = async (part: Part) => {
    const casting = { ...experiment, clock, msPerByte, file: part === "sender" ? file : undefined };
    const program = programs[part];
    const party = program
      ? await programParty(program, casting)
      : referenceParty(roleOf(suite, transfer[part]), casting);
    started.push(party);
    return party;
  };
  const over = new AbortController();
  try {
    // A reference role speaks at once, so it comes last: its requests must not pile up while a program starts.
    const early = programs.sender && !programs.receiver ? await start("sender") : undefined;
    const receiver = await start("receiver");
    const sender = early ?? (await start("sender"));
    const { meter, ending } = await transmit(
      experiment,
      { sender, receiver },
      until(over.signal, clock),
      random,
    );
    const lack = await receiver.lacks(file);
    if (lack) return `${lack} ${ending}`;
    const result = meter.result(file.length);
    if (!result) return `No data frame was answered. ${ending}`;
    // Two programs can agree on an edition whose data frames we do not recognise, and so neither time nor damage.
    if (result.sent * result.frameBytes < file.length)
      return "The file arrived, but most of it not in this profile's data frames. Give the --profile that the programs speak.";
    return result;
  } finally {
    over.abort();
    for (const party of started) await party.stop();
  }
}
