// How the rules deliver a message and judge the answer.
import type { Bench } from "../../core/bench.ts";
import type { Frame } from "../../core/frame.ts";
import { quoted } from "../../core/text.ts";
import { type Finding, fail } from "../../core/verdict.ts";
import { ask } from "../exercise/ask.ts";
import { firstDifference, type Reply } from "../exercise/reply.ts";
import { bytesAtMost, linesOf, type Traffic } from "./codec.ts";
import { type Dialect, END_OF_TRANSMISSION, type Settings } from "./settings.ts";

type MessageBench = Bench<Settings, Dialect>;

/** Whether a line of `output` is the message, or ends with it after a prompt. */
export const holdsMessage = (output: string, message: string): boolean =>
  output.split("\n").some((line) => line.trim().split(/\s/).at(-1) === message);

export function deliver(bench: MessageBench, traffic: Traffic, limitMs?: number): Promise<Reply> {
  const { endOfInput } = bench.settings;
  const bytes = Uint8Array.of(endOfInput ?? END_OF_TRANSMISSION);
  const endMark: Frame = { kind: "line", bytes, label: "end of input" };
  return ask(bench, {
    input: linesOf(traffic),
    inputBytes: bytesAtMost(traffic),
    endsInput: endOfInput === undefined,
    endMark,
    isAnswered: (output) => holdsMessage(output, traffic.message),
    limitMs,
  });
}

/** What is wrong with the answer, if anything. Blanks at the end of the output do not count. */
export function messageFinding(bench: MessageBench, { message }: Traffic, reply: Reply): Finding | undefined {
  const output = reply.output.trimEnd();
  if (output === message && !reply.output.includes("\n"))
    bench.note("The message has no line break after it.");
  if (output === message || (bench.dialect.isTalkative && holdsMessage(output, message))) return undefined;
  const finding = firstDifference("the message", message, output, reply);
  return holdsMessage(output, message)
    ? {
        ...finding,
        expected: `only the line ${quoted(message)}`,
        cause: "The DUT prints prompts or a trace.",
      }
    : finding;
}

export async function expectMessage(bench: MessageBench, traffic: Traffic, limitMs?: number): Promise<void> {
  const finding = messageFinding(bench, traffic, await deliver(bench, traffic, limitMs));
  if (finding) fail(finding);
}
