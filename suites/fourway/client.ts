import type { Session } from "../../core/bench.ts";
import { hexByte, showBytes } from "../../core/bytes.ts";
import type { Frame, Junk } from "../../core/frame.ts";
import { check, fail, setUp, succeeds, undecided } from "../../core/verdict.ts";
import { HeldBack, type Wire } from "../../core/wire.ts";
import { ID } from "../msp/codec.ts";
import { insist } from "../msp/probes.ts";
import {
  ACK,
  ALIVE,
  ackName,
  answerCodec,
  COMMAND,
  command,
  ENTER,
  EXIT,
  type Packet,
  type Traffic,
} from "./codec.ts";
import type { Mode } from "./esc.ts";
import { modeOf } from "./esc.ts";
import { QUERIES, strayRefusal } from "./guard.ts";
import type { FourwayBench } from "./settings.ts";

type Heard = Traffic | Junk;

/** Our side of a rule against an interface: a patient host that hands the board back as it found it. */
export class Client {
  wire: Wire<Traffic>;
  /** How many ESCs a flight controller said that it has. */
  channels: number | undefined;
  /** Steps that undo what the rule did, run last first however it ends. */
  readonly undo: (() => Promise<unknown>)[] = [];
  /** Our last write was a good command, and it was answered. */
  private isInStep = false;
  private mayBeIn4Way = false;
  private hasLeft = false;

  constructor(
    readonly bench: FourwayBench,
    session: Session<Traffic>,
  ) {
    this.wire = session.wire;
    this.wire.drain();
    // An interface that we cannot bring back into 4-way mode must stay in it until the last rule is over.
    const exitsNow = bench.dut.fresh || bench.settings.passthrough;
    session.onLeave(async (wire) => {
      this.wire = wire;
      for (const step of this.undo.reverse()) await step().catch(() => {});
      if (exitsNow) await this.leave();
    }, true);
    if (exitsNow) return;
    session.onParting((wire) => {
      this.wire = wire;
      return this.leave();
    });
  }

  /** A test for an answer to `code`. Whether it is well formed is left to `reply-format`. */
  isAnswer(code: number) {
    return <F extends Heard>(frame: F): frame is F & Packet =>
      frame.kind === "answer" && (frame.command === code || !this.bench.dialect.echoesCommand);
  }

  /** A test for the answer to a TestAlive that arrived whole. */
  readonly isAlive = (frame: Heard): boolean =>
    this.isAnswer(COMMAND.TestAlive)(frame) && frame.ack !== ACK.INVALID_CRC;

  /** Draws frames until one is safe for a parser in any state. */
  harmless<F extends Frame>(draw: () => F, vetted = 0): F {
    return this.bench.random.until(draw, ({ bytes }) => !strayRefusal(bytes, vetted));
  }

  /** Enters 4-way mode if the user asked for that, and gives the first answer that is `wanted`. */
  async open(wanted = this.isAlive): Promise<Heard> {
    const { passthrough, replyTimeout: timeout } = this.bench.settings;
    if (passthrough) {
      this.mayBeIn4Way = true;
      await this.wire.send(ENTER);
      // No reply may mean that it is in 4-way mode already.
      const frame = await this.wire.next(
        timeout,
        (frame) => "id" in frame && frame.id === ID.SET_PASSTHROUGH,
      );
      if (frame?.kind === "reply") this.channels = frame.payload[0];
      this.hasLeft = frame?.kind === "error";
      if (this.hasLeft) fail({ expected: "4-way mode after MSP 245", observed: "an error reply", frame });
    }
    const answer = await insist(this.wire, { requests: [ALIVE], wanted, timeout });
    this.mayBeIn4Way = true;
    return answer;
  }

  /** A violation unless the interface answers again within the bound. */
  async recover(after?: string): Promise<void> {
    const timeout = this.bench.settings.replyTimeout;
    await insist(this.wire, { requests: [ALIVE], wanted: this.isAlive, timeout, after });
  }

  /** Sends a frame. The guard admits a command for the ESC only straight after an answer. */
  async send(frame: Frame, code: number = COMMAND.TestAlive): Promise<void> {
    if (!QUERIES.includes(code) && !this.isInStep) await setUp(() => this.getInStep());
    this.isInStep = false;
    await this.wire.send(frame).catch(async (error: unknown) => {
      if (!(error instanceof HeldBack) || frame === ALIVE) throw error;
      // A damaged or doubled answer may have satisfied us, but not the guard.
      await this.wire.untilQuiet(this.bench.settings.replyTimeout);
      await setUp(() => this.getInStep());
      this.isInStep = false;
      await this.wire.send(frame);
    });
  }

  /** The answer to a command, or to a `damaged` copy of it. */
  async ask(packet: Packet, damaged?: Frame): Promise<Packet> {
    const { replyTimeout, escTimeout } = this.bench.settings;
    await this.send(damaged ?? packet, packet.command);
    const timeout = QUERIES.includes(packet.command) ? replyTimeout : escTimeout;
    const expected = `an answer to ${packet.label}${damaged ? ` with ${damaged.fault}` : ""}`;
    const answer = await this.wire.expect(expected, timeout, this.isAnswer(packet.command));
    this.isInStep = !damaged && answer.ack !== ACK.INVALID_CRC;
    return answer;
  }

  /** As `ask`, but any other code than `ack` is a violation. */
  async expect(packet: Packet, ack: number = ACK.OK, damaged?: Frame): Promise<Packet> {
    const subject = `${packet.label}${damaged ? " with a wrong CRC" : ""}`;
    return expectAck(await this.ask(packet, damaged), ack, subject);
  }

  /** InitFlash, with a Reset at the end to start the ESC again. Undefined if no ESC answers there. */
  async tryInit(channel: number): Promise<Packet | undefined> {
    this.undo.push(() => this.ask(command(COMMAND.Reset, [channel])));
    // An ESC may need several tries to fall into its boot loader.
    for (let tries = 0; tries < 3; tries++) {
      const answer = await this.ask(command(COMMAND.InitFlash, [channel]));
      if (answer.ack !== ACK.GENERAL_ERROR) return answer;
      await this.wire.pause(this.bench.settings.replyTimeout / 4);
    }
    return undefined;
  }

  /** Opens the ESC that the user named. */
  async init(): Promise<{ mode: Mode; answer: Packet }> {
    const { channel, esc } = this.bench.settings;
    const answer = await this.tryInit(channel);
    if (!answer)
      undecided(`No ESC answers on channel ${channel}: InitFlash gets 0F. Is it connected and powered?`);
    expectAck(answer, ACK.OK, `InitFlash of channel ${channel}`);
    return { answer, mode: esc ?? modeOf(answer.params) };
  }

  /** Sends Exit, and gives its answer if there is one. */
  async exit(): Promise<Packet | undefined> {
    await this.send(EXIT);
    // Whether it is acknowledged or not, the flight controller may now be back in MSP mode.
    this.mayBeIn4Way = false;
    const answer = await this.wire.next(this.bench.settings.escTimeout, this.isAnswer(COMMAND.Exit));
    this.hasLeft = answer !== undefined && answer.ack !== ACK.INVALID_CRC;
    return answer;
  }

  private async getInStep(): Promise<void> {
    if ((await succeeds(this.ask(ALIVE))) && this.isInStep) return;
    await this.recover();
    await this.ask(ALIVE);
    if (!this.isInStep) fail({ expected: "an answer to TestAlive", observed: ackName(ACK.INVALID_CRC) });
  }

  /** A cut frame would swallow Exit, so the parser is first brought to the end of it. */
  private async leave(): Promise<void> {
    if (this.hasLeft) return;
    if (this.mayBeIn4Way && !this.isInStep) await this.recover().catch(() => {});
    const wasIn4Way = this.mayBeIn4Way;
    if (!(await this.exit()) && wasIn4Way && !this.wire.closed)
      this.bench.note("Exit was not acknowledged: the board may still be in 4-way mode.");
  }
}

export function expectAck(frame: Packet, ack: number, subject: string): Packet {
  check(frame.ack === ack, {
    expected: `${ackName(ack)} for ${subject}`,
    observed: ackName(frame.ack),
    frame,
  });
  return frame;
}

/** A violation unless an answer's parameter is one byte, and one of `values`. */
export function expectParam(frame: Packet, ...values: number[]): void {
  const expected = `the parameter ${[...new Set(values)].map(hexByte).join(" or ")}`;
  const isRight = frame.params.length === 1 && values.some((value) => value === frame.params[0]);
  check(isRight, { expected, observed: showBytes(frame.params), frame });
}

/** Starts a rule with the interface in 4-way mode and its parser between frames. */
export async function begin(bench: FourwayBench): Promise<Client> {
  const client = new Client(bench, await bench.start(answerCodec));
  await setUp(() => client.open());
  return client;
}
