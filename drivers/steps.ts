import { fromHex, latin1 } from "../core/bytes.ts";
import { realClock, sleep, within } from "../core/clock.ts";
import type { Digest, StartOptions, Stored } from "../core/dut.ts";
import type { Link } from "../core/link.ts";
import { parseDuration, quoted, seconds } from "../core/text.ts";
import { UsageError, unknownWord } from "../core/usage.ts";
import { BenchError, Undecided } from "../core/verdict.ts";
import { Child } from "./child.ts";
import { anchorWords, fillText, fillWords, locateProgram, splitWords } from "./command.ts";
import { hasTerminal, NO_TERMINAL, promptOperator } from "./operator.ts";
import type { Step } from "./step-spec.ts";
import type { DutSpec } from "./target.ts";
import { timeLimit, whenAborted } from "./time-limit.ts";
import type { Workspace } from "./workspace.ts";

const DEFAULT_TIMEOUT_MS = 30_000;
const OPERATOR_TIMEOUT_MS = 600_000;
const DEFAULT_PULSE_MS = 100;
const BEFORE_PULSE_MS = 50;
const REGAIN_PAUSE_MS = 20;
const MOST_SEARCHED_BYTES = 1024 * 1024;

export const textsOfSteps = ({ prepare = [], reset = [], readback = [] }: DutSpec): string[] =>
  [...prepare, ...reset, ...readback].flatMap((step) => step.run ?? step.send ?? []);

/** Refuses steps that can never work. `links` are the names of the target's further links. */
export function checkSteps(steps: readonly Step[], links: readonly string[]): void {
  for (const { prompt, link } of steps) {
    if (prompt && !hasTerminal()) throw new UsageError(NO_TERMINAL);
    if (link && !links.includes(link)) throw new UsageError(unknownWord("link", link, links));
  }
}

/** A link is heard as a character per byte, so text beyond ASCII may have come as UTF-8 or as Latin-1. */
const inEitherEncoding = (pattern: string) =>
  pattern.replace(/\[(?:\\.|[^\]\\])*\]|\\.|([^\p{ASCII}])/gsu, (whole, letter?: string) =>
    letter ? `(?:${letter}|${latin1(Buffer.from(letter))})` : whole,
  );

const durationOf = (value: string | number | undefined, otherwise: number) =>
  parseDuration(String(value)) ?? otherwise;

interface Context extends Pick<StartOptions, "transcript" | "signal"> {
  base: string;
  workspace: Workspace;
  link(name?: string): Link;
  /** Opens a link again if it has ended, within `ms`. Absent where links cannot come back. */
  regain?(name: string | undefined, ms: number): Promise<void>;
}

/** Carries out the `prepare`, `reset` and `readback` steps of one start. */
export class Steps {
  private readonly children: Child[] = [];
  private captured: Record<string, string | undefined> = {};
  private regain: Context["regain"];

  constructor(private readonly context: Context) {}

  async run(list: string, steps: readonly Step[] = []): Promise<void> {
    // A DUT that restarts during readback has lost what it stored.
    this.regain = list === "readback" ? undefined : this.context.regain;
    for (const [index, step] of steps.entries()) {
      this.context.signal.throwIfAborted();
      try {
        await this.perform(step);
      } catch (error) {
        this.context.signal.throwIfAborted();
        if (!(error instanceof BenchError)) throw error;
        throw new BenchError(`Step ${index + 1} of ${list} failed: ${error.message}`);
      }
    }
  }

  /** What the steps' named groups say was stored, or else the files that they fetched. */
  async readBack(steps: readonly Step[], usesOut: boolean): Promise<Stored> {
    this.captured = {};
    await this.run("readback", steps).catch((error: unknown) => {
      const isLinkSound = !(this.context.link().end instanceof Error);
      throw error instanceof BenchError && isLinkSound ? new Undecided(error.message) : error;
    });
    const { hex, size, crc32, md5, sha256 } = this.captured;
    if (hex !== undefined) return [{ name: "readback", bytes: fromHex(hex) }];
    const digest: Digest = {
      size: size === undefined ? undefined : Number(size),
      crc32: crc32 === undefined ? undefined : Number.parseInt(crc32, 16),
      md5,
      sha256,
    };
    return Object.values(digest).some((value) => value !== undefined)
      ? digest
      : this.context.workspace.files(usesOut);
  }

  async stop(): Promise<void> {
    await Promise.all(this.children.map((child) => child.stop()));
  }

  private async perform(step: Step): Promise<void> {
    const { workspace, transcript, signal } = this.context;
    const timeoutMs = durationOf(step.timeout, step.prompt ? OPERATOR_TIMEOUT_MS : DEFAULT_TIMEOUT_MS);
    if (step.run !== undefined) return this.command(step.run, step, timeoutMs);
    if (step.prompt) {
      transcript.remark(`asked the operator: ${quoted(step.prompt)}`);
      await promptOperator(step.prompt, step.expect === undefined, timeoutMs, signal);
    }
    if (step.wait !== undefined) await this.wait(durationOf(step.wait, 0));
    if (step.pulse) await this.pulse(step.pulse, step, timeoutMs);
    if (step.send !== undefined)
      await this.send(Buffer.from(fillText(step.send, workspace.placeholders)), step, timeoutMs);
    if (step["send-hex"] !== undefined) await this.send(fromHex(step["send-hex"]), step, timeoutMs);
    if (step.expect !== undefined) await this.expect(step.expect, step, timeoutMs);
  }

  private async linkOf({ link }: Step, ms: number): Promise<Link> {
    await this.regain?.(link, ms);
    return this.context.link(link);
  }

  private wait(ms: number): Promise<unknown> {
    return within(realClock, ms, whenAborted(timeLimit(ms, this.context.signal)));
  }

  private async pulse(line: "dtr" | "rts", step: Step, timeoutMs: number): Promise<void> {
    const link = await this.linkOf(step, timeoutMs);
    const { transport } = link;
    if (!transport.setModemLine) throw new BenchError(`this link has no ${line.toUpperCase()} line.`);
    const resting = step.invert ?? false;
    // Opening a port turns its lines on, and a reset through a capacitor needs the edge.
    await transport.setModemLine(line, resting);
    await sleep(realClock, BEFORE_PULSE_MS);
    link.takeHeld();
    this.context.transcript.remark(`pulsed ${line.toUpperCase()}`);
    await transport.setModemLine(line, !resting);
    await this.wait(durationOf(step.for, DEFAULT_PULSE_MS));
    await transport.setModemLine(line, resting);
  }

  private async send(bytes: Uint8Array, step: Step, timeoutMs: number): Promise<void> {
    const { transport } = await this.linkOf(step, timeoutMs);
    this.context.transcript.remark(`typed ${quoted(latin1(bytes))}`);
    const written = Promise.resolve(transport.write(bytes)).then(() => true);
    if (!(await within(realClock, timeoutMs, written)))
      throw new BenchError("the DUT does not read its link.");
  }

  private async expect(pattern: string, step: Step, timeoutMs: number): Promise<void> {
    const deadline = realClock.now() + timeoutMs;
    const wanted = inEitherEncoding(pattern);
    const left = () => deadline - realClock.now();
    for (;;) {
      const link = await this.linkOf(step, left());
      const heard = await this.hear(wanted, link, left());
      const found = this.search(wanted, heard);
      if (found) {
        this.context.transcript.remark(`saw ${quoted(found[0])}`);
        return link.unread(Buffer.from(heard.slice(found.index + found[0].length), "latin1"));
      }
      // A board that restarts takes its port or connection with it, and speaks on the new one.
      if (link.end && this.regain) await this.wait(REGAIN_PAUSE_MS);
      if (link.end && this.regain && left() > 0 && !this.context.signal.aborted) continue;
      if (link.end instanceof Error) throw link.end;
      const got = heard ? `the last text was ${quoted(heard.slice(-80), 81)}` : "the DUT sent nothing";
      throw new BenchError(
        `no ${quoted(pattern)} ${link.end ? `before ${link.end}` : `within ${seconds(timeoutMs)}`}; ${got}.`,
      );
    }
  }

  /** What comes until `pattern` does, the link ends, or `ms` is up. */
  private async hear(pattern: string, link: Link, ms: number): Promise<string> {
    const limit = timeLimit(Math.max(0, ms), this.context.signal);
    let heard = "";
    let stopListening = () => {};
    await new Promise<void>((resolve) => {
      void whenAborted(limit).then(resolve);
      stopListening = link.listen({
        data: (bytes) => {
          heard = (heard + latin1(bytes)).slice(-MOST_SEARCHED_BYTES);
          if (new RegExp(pattern).test(heard)) resolve();
        },
        ended: resolve,
      });
    });
    stopListening();
    return heard;
  }

  private search(pattern: string, text: string): RegExpExecArray | null {
    const match = new RegExp(pattern).exec(text);
    Object.assign(this.captured, match?.groups);
    return match;
  }

  private async command(command: string, step: Step, timeoutMs: number): Promise<void> {
    const { base, workspace, transcript, signal } = this.context;
    const [program = "", ...words] = fillWords(
      anchorWords(splitWords(command), base),
      workspace.placeholders,
    );
    transcript.remark(`ran ${quoted(command)}`);
    const child = await Child.start({ argv: [locateProgram(program), ...words], cwd: base });
    this.children.push(child);
    if (step.background) return;
    const exit = await Promise.race([child.exit, whenAborted(timeLimit(timeoutMs, signal))]);
    const { output = "" } = await child.stop();
    const printed = output ? ` It printed ${quoted(output.trim().slice(-200), 201)}.` : "";
    if (exit?.code !== 0)
      throw new BenchError(
        `${exit?.description ?? `the program still ran after ${seconds(timeoutMs)}`}.${printed}`,
      );
    if (step.expect !== undefined && !this.search(step.expect, output)) {
      throw new BenchError(`the program's output has no ${quoted(step.expect)}.${printed}`);
    }
  }
}
