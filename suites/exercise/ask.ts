// How the message exercises type an input on the link, and take the answer from it.
import type { Bench } from "../../core/bench.ts";
import { latin1 } from "../../core/bytes.ts";
import { sleep } from "../../core/clock.ts";
import type { Frame } from "../../core/frame.ts";
import { count, seconds } from "../../core/text.ts";
import { check, skip } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import { lineCodec } from "./codec.ts";
import type { Reply } from "./reply.ts";
import type { ExerciseDialect, ExerciseSettings } from "./settings.ts";

type ExerciseBench = Bench<ExerciseSettings, ExerciseDialect>;

const MOST_OUTPUT_BYTES = 8 * 1024 * 1024;
/** The pause that ends what follows the answer, and the longest that this is listened to. */
const TRAILING_MS = 200;
const LONGEST_TRAILING_MS = 2000;
const LONGEST_INPUT_MS = 20 * 60_000;
const LOOK_MS = 10;

interface Question {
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

/** One input and its output, under one time limit. */
class Terminal {
  output = "";
  /** The last line that was not blank. */
  lastLine: Frame | undefined;
  private deadline: number;

  constructor(
    private readonly wire: Wire<Frame>,
    private readonly limitMs: number,
  ) {
    this.deadline = wire.clock.now() + limitMs;
  }

  async type(input: Iterable<Frame>): Promise<void> {
    const { wire } = this;
    for (const part of input) {
      if (wire.closed) break;
      check(this.msLeft > 0, {
        expected: `an answer within ${seconds(this.limitMs)}`,
        observed: "that the DUT was still reading its input",
        doubtful: true,
      });
      this.deadline += part.bytes.length * (wire.link.transport.msPerByte ?? 0);
      await wire.send(part);
      this.take(wire.drain());
    }
  }

  /** Unless the DUT `hangsUp` when it is done, it has had its say when it falls silent after a whole line. */
  async read(isAnswered: Question["isAnswered"], hangsUp: boolean): Promise<void> {
    while (!isAnswered(this.output) && this.msLeft > 0) {
      const mayBeDone = !hangsUp && this.lastLine && this.output.includes("\n");
      const next = await this.wire.next(Math.min(mayBeDone ? this.limitMs / 5 : this.limitMs, this.msLeft));
      if (!next) break;
      this.take([next, ...this.wire.drain()]);
    }
    await this.trailOff();
    this.take(this.wire.drain());
  }

  private get msLeft(): number {
    return this.deadline - this.wire.clock.now();
  }

  /** Lets what follows an answer arrive. The wire's own waits would add the time of a serial line. */
  private async trailOff(): Promise<void> {
    const { wire } = this;
    let quiet = 0;
    for (
      let waited = 0;
      waited < LONGEST_TRAILING_MS && quiet < TRAILING_MS && !wire.closed;
      waited += LOOK_MS
    ) {
      const heard = wire.bytesHeard;
      await sleep(wire.clock, LOOK_MS * wire.clock.speed);
      quiet = wire.bytesHeard === heard ? quiet + LOOK_MS : 0;
    }
  }

  private take(lines: readonly Frame[]): void {
    for (const line of lines) {
      const text = latin1(line.bytes);
      this.output += text;
      if (text.trim()) this.lastLine = line;
    }
    const observed = `that the DUT floods the link (${count(this.output.length, "byte")} so far)`;
    check(this.output.length <= MOST_OUTPUT_BYTES, { expected: "an answer", observed });
  }
}

async function askOnce(bench: ExerciseBench, question: Question, endsInput: boolean): Promise<Reply> {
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
  const terminal = new Terminal(wire, limitMs);
  let isTyped = false;
  session.onLeave(async (last) => {
    if (!isTyped && endMark) await last.send(endMark);
    // A late answer must not pass for the next rule's.
    if (!isAnswered(terminal.output)) await last.untilQuiet(limitMs / 10, limitMs);
  });

  await terminal.type(input);
  if (endMark) await wire.send(endMark);
  endInput?.();
  isTyped = true;

  await terminal.read(isAnswered, session.showsExit && endInput !== undefined);
  const { output, lastLine: frame } = terminal;
  return { session, output, frame, isOpen: !wire.closed, lack: (nothing) => wire.absence(limitMs, nothing) };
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
