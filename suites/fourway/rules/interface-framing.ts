import { cut, flip, garbage } from "../../../core/faults.ts";
import { unwritten } from "../../../core/suite.ts";
import { check } from "../../../core/verdict.ts";
import { isInert } from "../../msp/guard.ts";
import { byteByByte } from "../../msp/probes.ts";
import { begin } from "../client.ts";
import { ACK, ALIVE, ackName, COMMAND, command, START } from "../codec.ts";
import { type FourwayRule, protocol } from "../settings.ts";

export const framingRules: FourwayRule[] = [
  {
    id: "fourway.interface.bad-crc",
    level: "must",
    says: "A command with a damaged parameter or CRC is answered with 03.",
    source: protocol("Error codes"),
    needs: ["reply-format"],
    async run(bench) {
      const client = await begin(bench);
      for (const index of [-1, -2, -3]) {
        const damaged = client.harmless(() => flip(ALIVE, index, 1 << bench.random.integer(0, 7)));
        await client.expect(ALIVE, ACK.INVALID_CRC, damaged);
        await client.recover("a wrong CRC");
      }
    },
  },
  {
    id: "fourway.interface.length-256",
    level: "must",
    says: "A length of 0 is taken as 256 parameter bytes.",
    source: protocol("PARAM_LEN"),
    needs: ["reply-format"],
    async run(bench) {
      const client = await begin(bench);
      const padded = client.harmless(() => command(COMMAND.TestAlive, bench.random.plain(256)));
      const frame = await client.ask(padded);
      // To refuse the surplus parameters, it has to have found the CRC behind them.
      const isTaken = [ACK.OK, ACK.GENERAL_ERROR, ACK.INVALID_PARAM].some((ack) => ack === frame.ack);
      check(isTaken, {
        expected: "00 for TestAlive with 256 parameter bytes",
        observed: ackName(frame.ack),
        frame,
      });
      await client.recover("a command with 256 parameter bytes");
    },
  },
  {
    id: "fourway.interface.garbage",
    level: "must",
    says: "After stray bytes, commands are answered again within 600 bytes.",
    source: protocol("START"),
    async run(bench) {
      const client = await begin(bench);
      await client.send(garbage(bench.random, 100, (byte) => byte !== START.command && isInert(byte)));
      await client.recover("stray bytes");
    },
  },
  {
    id: "fourway.interface.truncated",
    level: "must",
    says: "After a command that is cut short, commands are answered again within 600 bytes.",
    source: unwritten("a line can lose bytes, and a host can stop in the middle of a frame"),
    async run(bench) {
      const client = await begin(bench);
      const { random } = bench;
      const padded = client.harmless(() =>
        cut(command(COMMAND.TestAlive, random.plain(32)), random.integer(6, 36)),
      );
      for (const frame of [cut(ALIVE, 2), padded, cut(ALIVE, 7)]) {
        await client.send(frame);
        await client.recover(`a command ${frame.fault}`);
      }
    },
  },
  {
    id: "fourway.interface.fragmented",
    level: "must",
    says: "A command that comes byte by byte is answered.",
    source: unwritten("a serial line keeps no frame together"),
    async run(bench) {
      const client = await begin(bench);
      await byteByByte(client.wire, ALIVE, client.isAlive, bench.settings.replyTimeout);
    },
  },
  {
    id: "fourway.interface.back-to-back",
    level: "should",
    says: "Five commands in one write are all answered, in order.",
    source: unwritten("a host's keep-alive can follow another command closely"),
    needs: ["reply-format", "protocol-version"],
    async run(bench) {
      const client = await begin(bench);
      const version = command(COMMAND.ProtocolGetVersion);
      const packets = [ALIVE, version, version, ALIVE, version];
      await client.wire.sendTogether(...packets);
      for (const [index, packet] of packets.entries()) {
        const expected = `answer ${index + 1} of 5, to ${packet.label}`;
        const frame = await client.wire.expect(
          expected,
          bench.settings.replyTimeout,
          ({ kind }) => kind === "answer",
        );
        const isRight =
          frame.kind === "answer" && frame.command === packet.command && frame.ack !== ACK.INVALID_CRC;
        check(isRight, { expected, observed: frame.label, frame, doubtful: true });
      }
    },
  },
];
