import type { Bench } from "../../../core/bench.ts";
import { flip } from "../../../core/faults.ts";
import type { Frame, Junk } from "../../../core/frame.ts";
import { unwritten } from "../../../core/suite.ts";
import { count } from "../../../core/text.ts";
import { BOUNDED, fail, setUp, skip } from "../../../core/verdict.ts";
import type { Wire } from "../../../core/wire.ts";
import { patienceFor } from "../../msp/probes.ts";
import {
  ACK,
  ackName,
  answerTo,
  COMMAND,
  commandCodec,
  commandName,
  isCommand,
  type Packet,
  type Traffic,
} from "../codec.ts";
import { Interface } from "../interface.ts";
import { reliedOn, Sequel } from "../sequel.ts";
import { type Dialect, type FourwayRule, protocol, type Settings } from "../settings.ts";

type HostBench = Bench<Settings, Dialect>;

/** Enough to flash and verify four ESCs. */
const MOST_FRAMES = 5000;
/** More than hosts allow themselves, so that what one does on giving up is seen. */
const MOST_REPEATS = 12;
const { Write, WriteEeprom, Verify, TestAlive, Exit } = COMMAND;

/** A virtual board that is served for as long as a host has something to do. */
class Board {
  readonly interface: Interface;
  private frames = 0;

  constructor(
    readonly wire: Wire<Traffic>,
    settings: Settings,
    private readonly inspect: (frame: Traffic | Junk) => void = () => {},
  ) {
    this.interface = new Interface({ ...settings, passthrough: false });
  }

  /** The next command within `ms`, unanswered. Keep-alives and MSP are answered meanwhile. */
  async next(ms: number): Promise<Packet | undefined> {
    const deadline = this.wire.clock.now() + patienceFor(this.wire, ms);
    while (this.frames++ < MOST_FRAMES && this.wire.clock.now() <= deadline) {
      const frame = await this.wire.next(deadline - this.wire.clock.now());
      if (!frame) break;
      this.inspect(frame);
      if (frame.kind === "command" && frame.command !== TestAlive) return frame;
      if (frame.kind !== "junk") await this.serve(frame);
    }
    return undefined;
  }

  async serve(frame: Traffic): Promise<void> {
    const response = this.interface.respond(frame);
    if (response) await this.wire.send(response);
  }
}

function flawOf(frame: Traffic | Junk): string | undefined {
  if (frame.kind === "request") return undefined;
  if (frame.kind !== "command" || frame.problem) return frame.problem ?? frame.label;
  if (!isCommand(frame.command)) return `${frame.label}, which the protocol does not have`;
  const carriesData = [Write, WriteEeprom, Verify].some((code) => code === frame.command);
  return carriesData || frame.params.length === 1
    ? undefined
    : `${frame.label} with ${count(frame.params.length, "parameter")}`;
}

const requestFormat: FourwayRule = {
  id: "fourway.host.request-format",
  level: "must",
  says: "A host sends only commands of the table, each with 2F, a true length and a true CRC.",
  source: protocol("PC Command"),
  async run(bench) {
    const { wire } = await bench.start(commandCodec);
    const { requestTimeout } = bench.settings;
    const commands: Packet[] = [];
    let flawed: Traffic | Junk | undefined;
    const board = new Board(wire, bench.settings, (frame) => {
      if (frame.kind === "command") commands.push(frame);
      // A host that was running before we listened may be in the middle of a frame.
      const isTail = frame.kind === "junk" && commands.length === 0 && !bench.dut.fresh;
      if (!isTail && flawOf(frame)) flawed ??= frame;
    });
    for (let packet = await board.next(requestTimeout); packet; packet = await board.next(requestTimeout)) {
      await board.serve(packet);
      if (packet.command === Exit) break;
    }
    bench.dialect.reliedOn = reliedOn(commands);
    if (commands.some(({ problem }) => !problem)) bench.establish();
    if (flawed) fail({ expected: "a well-formed command", observed: flawOf(flawed) ?? "", frame: flawed });
    if (commands.length === 0)
      fail({
        expected: "a command",
        observed: wire.absence(patienceFor(wire, requestTimeout)),
        doubtful: true,
      });
  },
};

interface Failure {
  /** As in "after Write got …". */
  what: string;
  /** Stands in for the answer; without it there is none. */
  answer?(packet: Packet, good: Frame): Frame;
  /** How long the host is watched after it. */
  ms: number;
}

/** Makes the host's first `code` fail, and each repeat of it too. The ESC never carries it out. */
async function sabotage(bench: HostBench, code: number, { what, answer, ms }: Failure): Promise<void> {
  const { settings } = bench;
  const { wire } = await bench.start(commandCodec);
  const board = new Board(wire, settings);
  const earlier: Packet[] = [];
  const failed = await setUp(async () => {
    for (;;) {
      const packet = await board.next(settings.requestTimeout);
      if (!packet)
        fail({
          expected: commandName(code),
          observed: wire.absence(patienceFor(wire, settings.requestTimeout)),
          doubtful: true,
        });
      if (packet.command === code) return packet;
      earlier.push(packet);
      await board.serve(packet);
    }
  });
  const twin = new Interface({ ...settings, passthrough: false });
  const good = [...earlier, failed].map((packet) => twin.respond(packet)).at(-1) ?? answerTo(failed, ACK.OK);
  const sequel = new Sequel(earlier, failed);
  let packet: Packet | undefined = failed;
  for (
    let repeats = 0, seen = 0;
    packet && repeats < MOST_REPEATS && seen < earlier.length + BOUNDED;
    seen++
  ) {
    const move = sequel.judge(packet);
    if (move === "goes on") {
      const expected = `a repeat or a stop after ${failed.label} got ${what}`;
      fail({ expected, observed: `that it went on with ${packet.label}`, frame: packet });
    }
    if (move !== "repeats") await board.serve(packet);
    else if (answer) await wire.send(answer(packet, good));
    else wire.withhold(good);
    if (move === "stops") return;
    if (move === "repeats") repeats++;
    packet = await board.next(ms);
  }
}

function targets({ dialect }: HostBench): number[] {
  if (!dialect.reliedOn?.length) skip("The host sends no command whose success a later one rests on.");
  return dialect.reliedOn;
}

const RULE = "a host repeats the command or stops, and never goes on as if it had worked.";

export const hostRules: FourwayRule[] = [
  requestFormat,
  {
    id: "fourway.host.error-reply",
    level: "must",
    says: `After an answer with any error code, ${RULE}`,
    source: protocol("Error codes"),
    async run(bench) {
      const errors = Object.values(ACK).filter((ack) => ack !== ACK.OK);
      for (const [index, code] of targets(bench).entries()) {
        for (const ack of index === 0 ? errors : [ACK.GENERAL_ERROR]) {
          const ms = bench.settings.requestTimeout / 4;
          await sabotage(bench, code, { what: ackName(ack), answer: (packet) => answerTo(packet, ack), ms });
        }
      }
    },
  },
  {
    id: "fourway.host.bad-reply",
    level: "must",
    says: `After an answer with a wrong CRC, ${RULE}`,
    source: protocol("XMODEM CRC16"),
    async run(bench) {
      const { random, settings } = bench;
      const answer = (_: Packet, good: Frame) =>
        flip(good, random.integer(-2, -1), 1 << random.integer(0, 7));
      for (const code of targets(bench))
        await sabotage(bench, code, {
          what: "an answer with a wrong CRC",
          answer,
          ms: settings.requestTimeout,
        });
    },
  },
  {
    id: "fourway.host.lost-reply",
    level: "must",
    says: `After an answer that never comes, ${RULE}`,
    source: unwritten("only the ACK says that a command was carried out"),
    async run(bench) {
      for (const code of targets(bench))
        await sabotage(bench, code, { what: "no answer", ms: bench.settings.requestTimeout });
    },
  },
];
