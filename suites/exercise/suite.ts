// What the message exercises share: text is typed on the link, and the answer comes back on it.
import type { Bench, Session } from "../../core/bench.ts";
import { ascii, latin1, view } from "../../core/bytes.ts";
import { sleep } from "../../core/clock.ts";
import { type Codec, type Frame, junk } from "../../core/frame.ts";
import { durationSetting } from "../../core/settings.ts";
import { count, quoted, seconds } from "../../core/text.ts";
import { check, type Finding, skip } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";

export interface ExerciseSettings {
  timeLimit: number;
}

export const TIME_LIMIT_MS = 10_000;
export const timeLimit = durationSetting("How long the DUT may take over one input");

export interface ExerciseDialect {
  /** Unless given, the input is ended for a DUT that we start, and left open for one that stays up. */
  endsInput?: boolean;
}

type ExerciseBench = Bench<ExerciseSettings, ExerciseDialect>;

/** Some programs read to the end of their input first, and some servers hang up at it. */
export const ENDINGS: ExerciseDialect[] = [{}, { endsInput: false }];

const LONGEST_LINE_BYTES = 64 * 1024;
const MOST_OUTPUT_BYTES = 8 * 1024 * 1024;
/** The pause that ends what follows the answer, and the longest that this is listened to. */
const TRAILING_MS = 200;
const LONGEST_TRAILING_MS = 2000;
const LONGEST_INPUT_MS = 20 * 60_000;
const LOOK_MS = 10;

const ENDED_EARLY =
  "The DUT ended with no output: it crashed or gave up on this input, or its arguments are wrong.";

/** A line that is mostly not text is junk, for which a failure suggests a look at the baud rate. */
function lineOf(bytes: Uint8Array): Frame {
  const start = latin1(bytes.subarray(0, 61));
  const isText = start.replace(/[^ -~\s]/g, "").length > start.length * 0.6;
  return isText ? { kind: "line", bytes, label: quoted(start) } : junk(bytes);
}

export const typed = (text: string): Frame => lineOf(ascii(text));

/** Lines with their line breaks. A prompt has none, so a pause ends one too. */
export const lineCodec: Codec<Frame> = {
  idleMs: 30,
  longest: LONGEST_LINE_BYTES,
  scan(bytes, ended) {
    const length = view(bytes).indexOf("\n") + 1 || (ended ? bytes.length : 0);
    return length > 0 ? lineOf(bytes.subarray(0, length)) : undefined;
  },
};

export interface Question {
  input: Iterable<Frame>;
  /** At most how long the input is, where a slow link may not be able to carry it. */
  inputBytes?: number;
  /** Whether to end the input by the link's own means, where it has any; else as the dialect says. */
  endsInput?: boolean;
  /** What is typed last if the input is not ended so. */
  endMark?: Frame;
  /** Whether this much output holds all that is awaited. */
  isAnswered(output: string): boolean;
  /** Where silence is an answer too, this is how long it must last. */
  silenceMs?: number;
  limitMs?: number;
}

export interface Reply {
  session: Session<Frame>;
  output: string;
  /** The last line that was not blank. */
  frame: Frame | undefined;
  /** Words for an answer that did not come, such as "nothing, then the program exited with code 1". */
  lack(nothing: string): string;
  /** The DUT was still there, and might have said more. */
  isOpen: boolean;
}

/** Starts the DUT, types the input with no wait for prompts, and takes what it prints. */
export async function ask(bench: ExerciseBench, question: Question): Promise<Reply> {
  const endsInput = question.endsInput ?? bench.dialect.endsInput ?? bench.dut.fresh;
  const reply = await askOnce(bench, question, endsInput);
  const { transport } = reply.session.wire.link;
  const mayBeConnection =
    !bench.dut.fresh && !endsInput && transport.endInput && question.endsInput === undefined;
  if (!mayBeConnection || question.isAnswered(reply.output) || reply.output.includes("\n")) return reply;
  // A server may have been closing the connection of the last input, or be waiting for its end.
  if (reply.isOpen) {
    if (question.silenceMs) return reply;
    transport.endInput?.();
    bench.dialect.endsInput = true;
  }
  return askOnce(bench, question, reply.isOpen);
}

/** Lets what follows an answer arrive. The wire's own waits would add the time of a serial line. */
async function trailOff(wire: Wire<Frame>): Promise<void> {
  for (let waited = 0, quiet = 0; quiet < TRAILING_MS && waited < LONGEST_TRAILING_MS && !wire.closed; ) {
    const heard = wire.bytesHeard;
    await sleep(wire.clock, LOOK_MS * wire.clock.speed);
    waited += LOOK_MS;
    quiet = wire.bytesHeard === heard ? quiet + LOOK_MS : 0;
  }
}

async function askOnce(bench: ExerciseBench, question: Question, endsInput: boolean): Promise<Reply> {
  const { clock } = bench;
  const { input, inputBytes = 0, isAnswered } = question;
  const limitMs = question.silenceMs ?? question.limitMs ?? bench.settings.timeLimit;
  const session = await bench.start(lineCodec);
  const { wire } = session;
  const { transport } = wire.link;
  const wireMs = inputBytes * (transport.msPerByte ?? 0);
  if (wireMs > LONGEST_INPUT_MS)
    skip(`The input would take ${Math.round(wireMs / 60_000)} minutes on this link; set a smaller max-size.`);
  const endInput = endsInput ? transport.endInput?.bind(transport) : undefined;
  const endMark = endInput ? undefined : question.endMark;
  let output = "";
  let frame: Frame | undefined;
  const take = (frames: readonly Frame[]) => {
    for (const line of frames) {
      const text = latin1(line.bytes);
      output += text;
      if (text.trim()) frame = line;
    }
    const observed = `that the DUT floods the link (${count(output.length, "byte")} so far)`;
    check(output.length <= MOST_OUTPUT_BYTES, { expected: "an answer", observed });
  };
  let isTyped = false;
  session.onLeave(async (last) => {
    if (!isTyped && endMark) await last.send(endMark);
    // A late answer must not pass for the next rule's.
    if (!isAnswered(output)) await last.untilQuiet(limitMs / 10, limitMs);
  });

  let deadline = clock.now() + limitMs;
  for (const part of input) {
    if (wire.closed) break;
    check(clock.now() < deadline, {
      expected: `an answer within ${seconds(limitMs)}`,
      observed: "that the DUT was still reading its input",
      doubtful: true,
    });
    deadline += part.bytes.length * (transport.msPerByte ?? 0);
    await wire.send(part);
    take(wire.drain());
  }
  if (endMark) await wire.send(endMark);
  endInput?.();
  isTyped = true;

  // A DUT that will not hang up has had its say when it falls silent after a whole line.
  const hangsUp = session.showsExit && endInput !== undefined;
  while (!isAnswered(output) && clock.now() < deadline) {
    const patience = !hangsUp && frame && output.includes("\n") ? limitMs / 5 : limitMs;
    const next = await wire.next(Math.min(patience, deadline - clock.now()));
    if (!next) break;
    take([next, ...wire.drain()]);
  }
  await trailOff(wire);
  take(wire.drain());
  return { session, output, frame, isOpen: !wire.closed, lack: (nothing) => wire.absence(limitMs, nothing) };
}

/** The first place at which a reply's `actual` text is not the `expected` one, which `what` names. */
export function firstDifference(what: string, expected: string, actual: string, reply: Reply): Finding {
  let at = 0;
  while (at < expected.length && expected[at] === actual[at]) at++;
  const from = expected.length > 70 ? Math.max(0, at - 10) : 0;
  const excerpt = (text: string) => quoted(from > 0 ? `…${text.slice(from, from + 80)}` : text, 70);
  const character = (text: string) => (at < text.length ? quoted(text.charAt(at)) : "the end");
  const place = `character ${at + 1} is ${character(actual)} instead of ${character(expected)}`;
  return {
    expected: `${what} ${excerpt(expected)}`,
    observed: actual
      ? `${excerpt(actual)}: ${place}`
      : reply.lack(reply.output ? `only ${quoted(reply.output, 70)}` : "no answer"),
    cause: reply.output || reply.isOpen ? undefined : ENDED_EARLY,
    frame: reply.frame,
    doubtful: reply.isOpen && at === actual.length,
  };
}
