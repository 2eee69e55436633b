import { equal, latin1, showBytes } from "../../../core/bytes.ts";
import { check, fail, setUp, skip } from "../../../core/verdict.ts";
import { begin, type Client, expectAck, expectParam } from "../client.ts";
import { ACK, ALIVE, COMMAND, command, type Packet } from "../codec.ts";
import { has, MODES, modeOf } from "../esc.ts";
import { Scratch } from "../scratch.ts";
import { type FourwayRule, protocol } from "../settings.ts";

const NO_MODE = 0x7f;
/** Beyond any board, and channel 0 to one that drops the high bits. */
const NO_CHANNEL = 0x40;
const ONE_ESC = 'The interface serves one ESC: its name does not start with "m".';

const servesSeveral = (name: Packet) => latin1(name.params).startsWith("m");

/** Revision 106 repeats the parameter; later ones answer 00. */
const expectEcho = ({ bench }: Client, answer: Packet, param: number) =>
  expectParam(answer, param, bench.settings.isCurrent ? 0 : param);

/** Makes the rule end in the mode in which the ESC was found, and gives that mode. */
async function keepMode(client: Client): Promise<number | undefined> {
  const { channel, esc } = client.bench.settings;
  const answer = await setUp(() => client.tryInit(channel));
  if (answer?.ack !== ACK.OK) return undefined;
  const mode = MODES.indexOf(esc ?? modeOf(answer.params));
  client.undo.push(() => client.ask(command(COMMAND.SetMode, [mode])));
  return mode;
}

async function setMode(client: Client, mode: number): Promise<Packet> {
  const answer = await client.ask(command(COMMAND.SetMode, [mode]));
  if (answer.ack === ACK.INVALID_CMD) skip("The interface has one mode only: it answers SetMode with 02.");
  return answer;
}

export const controlRules: FourwayRule[] = [
  {
    id: "fourway.interface.init-flash",
    level: "must",
    says: "InitFlash is answered with the ESC's identity: three bytes, or in `current` four that end in the mode.",
    source: protocol("cmd_DeviceInitFlash"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const { answer: frame, mode } = await (await begin(bench)).init();
      const { isCurrent } = bench.settings;
      const { params } = frame;
      const isShaped = isCurrent
        ? params.length === 4 && MODES[params[3] ?? -1] !== undefined
        : params.length === 3;
      const expected = isCurrent ? "four bytes, the last a mode from 00 to 04" : "three bytes";
      check(isShaped, { expected, observed: showBytes(params), frame });
      bench.identify("esc", `${mode}, ${showBytes(params)}`);
    },
  },
  {
    id: "fourway.interface.set-mode",
    level: "must",
    says: "SetMode is answered with 00 for a mode that the interface has, and with 09 for the others.",
    source: protocol("cmd_InterfaceSetMode"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const client = await begin(bench);
      if ((await keepMode(client)) === undefined) bench.note("No ESC showed which mode to put back.");
      let hasMode = false;
      for (const [mode, name] of MODES.entries()) {
        if (name === "arm" && !bench.settings.isCurrent) continue;
        const answer = await setMode(client, mode);
        if (answer.ack === ACK.INVALID_PARAM) continue;
        expectEcho(client, expectAck(answer, ACK.OK, `SetMode ${mode}`), mode);
        hasMode = true;
      }
      check(hasMode, { expected: "00 for at least one mode", observed: "09 for every one" });
    },
  },
  {
    id: "fourway.interface.bad-mode",
    level: "must",
    says: "SetMode with a mode that does not exist is answered with 09.",
    source: protocol("cmd_InterfaceSetMode"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const client = await begin(bench);
      await keepMode(client);
      expectAck(await setMode(client, NO_MODE), ACK.INVALID_PARAM, `SetMode ${NO_MODE}`);
    },
  },
  {
    id: "fourway.interface.bad-channel",
    level: "must",
    says: "An interface for several ESCs answers 08 for a channel that it does not have.",
    source: protocol("History, V2.0"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const client = await begin(bench);
      const name = await setUp(() => client.expect(command(COMMAND.GetName)));
      client.undo.push(() => client.ask(command(COMMAND.Reset, [bench.settings.channel])));
      const channel = client.channels ?? NO_CHANNEL;
      for (const code of [COMMAND.InitFlash, COMMAND.Reset]) {
        const packet = command(code, [channel]);
        const answer = await client.ask(packet);
        if (answer.ack !== ACK.INVALID_CHANNEL && !servesSeveral(name)) skip(ONE_ESC);
        expectAck(answer, ACK.INVALID_CHANNEL, `${packet.label} of channel ${channel}`);
      }
    },
  },
  {
    id: "fourway.interface.channel-kept",
    level: "must",
    says: "A channel stays selected until another one is.",
    source: protocol("History, V2.0"),
    writes: true,
    needs: ["read", "write"],
    async run(bench) {
      const client = await begin(bench);
      if (!servesSeveral(await setUp(() => client.expect(command(COMMAND.GetName))))) skip(ONE_ESC);
      const page = await Scratch.page(client);
      const { channel } = bench.settings;
      const other = channel === 0 ? 1 : 0;
      const mark = (await page.mark()).subarray(0, 16);
      for (const selected of [other, channel]) {
        if ((await setUp(() => client.tryInit(selected)))?.ack !== ACK.OK)
          skip(`No ESC answers on channel ${selected}.`);
        for (let round = 0; round < 3; round++) {
          const isMarked = equal(await page.readAt(page.address, mark.length), mark);
          const observed = `the data of ${isMarked ? `channel ${channel}` : "another channel"}`;
          if (isMarked !== (selected === channel))
            fail({ expected: `the data of channel ${selected}`, observed });
          await setUp(() => client.ask(ALIVE));
        }
      }
    },
  },
  {
    id: "fourway.interface.reset",
    level: "must",
    says: "Reset is acknowledged, and the interface goes on answering.",
    source: protocol("cmd_DeviceReset"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const client = await begin(bench);
      const { channel } = bench.settings;
      await setUp(() => client.init());
      expectEcho(client, await client.expect(command(COMMAND.Reset, [channel])), channel);
      await client.recover("Reset");
    },
  },
  {
    id: "fourway.interface.clock-low",
    level: "must",
    says: "A C2 interface acknowledges the command to pull the clock line low.",
    source: protocol("cmd_DeviceC2CK_LOW"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const client = await begin(bench);
      const { channel } = bench.settings;
      const { mode } = await setUp(() => client.init());
      if (!has(mode, "ClockLow")) skip(`The document gives it to C2 alone, and this ESC is ${mode}.`);
      expectEcho(client, await client.expect(command(COMMAND.ClockLow, [channel])), channel);
    },
  },
];
