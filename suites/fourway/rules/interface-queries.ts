import { hexByte, latin1, showBytes } from "../../../core/bytes.ts";
import { check, fail, setUp, succeeds } from "../../../core/verdict.ts";
import { begin, Client, expectAck } from "../client.ts";
import {
  ACK,
  ALIVE,
  ackName,
  answerCodec,
  COMMAND,
  command,
  commandName,
  type Packet,
  showAddress,
  UNUSED_COMMAND,
} from "../codec.ts";
import { QUERIES } from "../guard.ts";
import { type FourwayRule, protocol } from "../settings.ts";

export const alive: FourwayRule = {
  id: "fourway.interface.alive",
  level: "must",
  says: "TestAlive is answered with 00, or with 0F if the ESC is gone.",
  source: protocol("cmd_InterfaceTestAlive"),
  async run(bench) {
    const client = new Client(bench, await bench.start(answerCodec));
    bench.dialect.echoesCommand = false;
    await client.open();
    const frame = await client.ask(ALIVE);
    bench.establish();
    const asking = client.ask(command(COMMAND.ProtocolGetVersion));
    const version = (await succeeds(asking)) ? await asking : undefined;
    bench.dialect.echoesCommand =
      frame.command === COMMAND.TestAlive && (!version || version.command === COMMAND.ProtocolGetVersion);
    if (version?.ack === ACK.OK && version.params.length === 1)
      bench.dialect.protocolVersion = version.params[0];
    // In an answer that is malformed, there is no telling which byte is the ACK.
    const isAlive = frame.problem !== undefined || frame.ack === ACK.OK || frame.ack === ACK.GENERAL_ERROR;
    check(isAlive, { expected: "00 or 0F for TestAlive", observed: ackName(frame.ack), frame });
  },
};

function checkFormat(frame: Packet, asked: Packet): void {
  const cause =
    "The length counts the parameters alone; the CRC covers all from 2E to the ACK, high byte first.";
  if (frame.problem)
    fail({ expected: `an intact answer to ${asked.label}`, observed: frame.problem, frame, cause });
  if (frame.command !== asked.command)
    fail({ expected: `command ${hexByte(asked.command)}`, observed: hexByte(frame.command), frame });
  // The document's table answers TestAlive at 0000, so only an error must repeat the address.
  const isAsInTable = asked.command === COMMAND.TestAlive && frame.address === 0;
  if (frame.address !== asked.address && !isAsInTable)
    fail({ expected: `address ${showAddress(asked.address)}`, observed: showAddress(frame.address), frame });
}

const replyFormat: FourwayRule = {
  id: "fourway.interface.reply-format",
  level: "must",
  says: "An answer starts with 2E, repeats the command and the address, and has a true length and CRC.",
  source: protocol("INTERFACE Answer"),
  async run(bench) {
    const client = await begin(bench);
    for (const code of QUERIES) {
      const hasAddress = code === COMMAND.TestAlive || code === UNUSED_COMMAND;
      const address = () => (hasAddress ? bench.random.integer(0x101, 0x7ffe) : 0);
      const packet = client.harmless(() => command(code, [0], address()));
      await client.send(packet);
      const frame = await client.wire.next(bench.settings.replyTimeout, ({ kind }) => kind === "answer");
      if (frame?.kind === "answer") checkFormat(frame, packet);
      // Silence is for the command's own rule to judge.
      else await setUp(() => client.recover());
    }
  },
};

function query(
  name: string,
  code: number,
  shape: string,
  read: (params: Uint8Array) => string | false,
): FourwayRule {
  return {
    id: `fourway.interface.${name}`,
    level: "must",
    says: `${commandName(code)} is answered with ${shape}.`,
    source: protocol(`cmd_${code === COMMAND.ProtocolGetVersion ? "" : "Interface"}${commandName(code)}`),
    needs: ["reply-format"],
    async run(bench) {
      const frame = await (await begin(bench)).expect(command(code));
      const value = read(frame.params);
      check(value !== false, { expected: shape, observed: showBytes(frame.params), frame });
      bench.identify(name, value);
    },
  };
}

export const queryRules: FourwayRule[] = [
  replyFormat,
  query(
    "protocol-version",
    COMMAND.ProtocolGetVersion,
    "one byte",
    (params) => params.length === 1 && params.join(),
  ),
  query(
    "name",
    COMMAND.GetName,
    "printable text",
    (params) => /^([ -~]+)\0*$/.exec(latin1(params))?.[1] ?? false,
  ),
  query("version", COMMAND.GetVersion, "two bytes", (params) => params.length === 2 && params.join(".")),
  {
    id: "fourway.interface.unknown-command",
    level: "must",
    says: "An unknown command is answered with 02.",
    source: protocol("Error codes"),
    needs: ["reply-format"],
    async run(bench) {
      const client = await begin(bench);
      await client.expect(command(UNUSED_COMMAND), ACK.INVALID_CMD);
      await client.recover("an unknown command");
    },
  },
];

export const exit: FourwayRule = {
  id: "fourway.interface.exit",
  level: "must",
  says: "Exit is acknowledged.",
  source: protocol("cmd_InterfaceExit"),
  needs: ["reply-format"],
  async run(bench) {
    const client = await begin(bench);
    const answer = await client.exit();
    if (answer) expectAck(answer, ACK.OK, "Exit");
    else if (client.wire.lostLastBytes) bench.note("The DUT stopped, and the pty lost its last bytes.");
    else {
      const observed = client.wire.absence(bench.settings.escTimeout);
      fail({ expected: "an answer to Exit", observed, doubtful: true });
    }
  },
};
