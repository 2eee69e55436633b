import { flip } from "../../../core/faults.ts";
import type { Frame, Junk } from "../../../core/frame.ts";
import { unwritten } from "../../../core/suite.ts";
import { count } from "../../../core/text.ts";
import { fail, skip } from "../../../core/verdict.ts";
import { failForSilence } from "../../msp/patience.ts";
import { Board } from "../board.ts";
import {
  ACK,
  ackName,
  answerTo,
  COMMAND,
  commandCodec,
  isCommand,
  type Packet,
  type Traffic,
} from "../codec.ts";
import { sabotage } from "../sabotage.ts";
import { reliedOn } from "../sequel.ts";
import { type FourwayBench, type FourwayRule, protocol } from "../settings.ts";

const { Write, WriteEeprom, Verify, Exit } = COMMAND;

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
    if (commands.length === 0) failForSilence("a command", wire, requestTimeout);
  },
};

function targets({ dialect }: FourwayBench): number[] {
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
      const failure = { what: "an answer with a wrong CRC", answer, ms: settings.requestTimeout };
      for (const code of targets(bench)) await sabotage(bench, code, failure);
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
