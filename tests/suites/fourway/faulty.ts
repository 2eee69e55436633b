import { flip } from "../../../core/faults.ts";
import { ACK, answerCodec, answerTo, COMMAND, commandCodec } from "../../../suites/fourway/codec.ts";
import { Host } from "../../../suites/fourway/host.ts";
import { Interface } from "../../../suites/fourway/interface.ts";
import { tamper } from "../../support/memory.ts";
import { hangingOn } from "../msp/faulty.ts";
import { withSteps } from "../variant.ts";

/** The reference interface with some steps replaced; `super` reaches the originals. */
function board(steps = {}, makeCodec = () => commandCodec) {
  return ({ wire, settings }) => withSteps(new Interface(settings), steps).serve(wire(makeCodec()));
}

export function host(steps) {
  return ({ wire, settings }) => withSteps(new Host(wire(answerCodec), settings), steps).run();
}

/** `instead` is given the command, a function that carries one out, and the interface. */
export const handling = (code, instead) =>
  board({
    execute(packet) {
      const execute = (other = packet) => super.execute(other);
      return packet.command === code ? instead(packet, execute, this) : execute();
    },
  });

const answering = (change) =>
  board({
    respond(frame) {
      const answer = super.respond(frame);
      return answer && change(answer, frame);
    },
  });

const recoding = (from, to) => answering((answer) => (answer.ack === from ? answerTo(answer, to) : answer));
const giving = (code, params) =>
  handling(code, (packet, execute) =>
    execute().ack === ACK.OK ? answerTo(packet, ACK.OK, params) : execute(),
  );
const ignoring = (code) =>
  handling(code, (packet, _, self) =>
    answerTo(packet, self.esc ? ACK.OK : ACK.GENERAL_ERROR, packet.params.subarray(0, 1)),
  );
const hanging = (fatal) => board({}, hangingOn(commandCodec, fatal));
const reference = board();

export const faultyInterfaces = {
  alive: {
    program: handling(COMMAND.TestAlive, (packet) =>
      answerTo(packet, packet.params.length > 1 ? ACK.OK : ACK.UNKNOWN_ERROR),
    ),
  },
  "reply-format": [
    { program: answering((answer) => flip(answer, -1, 1)) },
    { program: answering((answer) => answerTo({ ...answer, address: 0 }, answer.ack, answer.params)) },
    { program: answering((answer) => answerTo({ ...answer, command: 0 }, answer.ack, answer.params)) },
    { program: answering((answer) => flip(answer, 4, 0x40)), allowWrites: false },
  ],
  "protocol-version": { program: giving(COMMAND.ProtocolGetVersion, [1, 6]) },
  name: { program: giving(COMMAND.GetName, [0x6d, 0x1b]) },
  version: { program: giving(COMMAND.GetVersion, [20]) },
  "unknown-command": { program: recoding(ACK.INVALID_CMD, ACK.OK) },
  "bad-crc": {
    program: answering((answer, { command }) =>
      answer.ack === ACK.INVALID_CRC && command === COMMAND.TestAlive ? undefined : answer,
    ),
  },
  "length-256": {
    program: answering((answer, { params }) =>
      params.length === 256 ? answerTo(answer, ACK.INVALID_CRC) : answer,
    ),
  },
  garbage: { program: hanging(({ kind, bytes }) => kind === "junk" && bytes.length === 100) },
  truncated: { program: hanging(({ problem, params }) => problem && params.length === 32) },
  fragmented: { dut: { wrap: tamper({ input: (bytes) => bytes.length > 1 && bytes }) } },
  "back-to-back": {
    dut: {
      wrap: tamper({
        input: (bytes) => (bytes[8] === 0x2f && bytes[1] === 0x30 ? bytes.subarray(0, 8) : bytes),
      }),
    },
  },
  "write-before-init": {
    program: handling(COMMAND.Write, (packet, execute, self) =>
      self.esc ? execute() : answerTo(packet, ACK.OK),
    ),
  },
  "init-flash": { program: giving(COMMAND.InitFlash, [0xb2, 0xe8, 0x64, 1]) },
  "set-mode": [
    { program: handling(COMMAND.SetMode, (packet) => answerTo(packet, ACK.INVALID_PARAM)) },
    { program: giving(COMMAND.SetMode, [0]) },
  ],
  "bad-mode": { program: recoding(ACK.INVALID_PARAM, ACK.OK) },
  "bad-channel": { program: recoding(ACK.INVALID_CHANNEL, ACK.GENERAL_ERROR) },
  "channel-kept": {
    program: handling(COMMAND.TestAlive, (_, execute, self) => {
      self.esc &&= self.escs[0];
      return execute();
    }),
  },
  reset: {
    program: handling(COMMAND.Reset, (packet, execute) =>
      packet.params[0] < 4 ? answerTo(packet, ACK.INVALID_CMD) : execute(),
    ),
  },
  "clock-low": {
    program: handling(COMMAND.ClockLow, (packet) => answerTo(packet, ACK.INVALID_CMD)),
    correct: reference,
    set: { "scratch-page": "3", esc: "c2" },
  },
  read: {
    program: handling(COMMAND.Read, (packet, execute) =>
      execute({ ...packet, params: [packet.params[0] || 255] }),
    ),
  },
  write: { program: ignoring(COMMAND.Write) },
  "page-erase": { program: ignoring(COMMAND.PageErase) },
  eeprom: {
    program: ignoring(COMMAND.WriteEeprom),
    correct: reference,
    set: { "scratch-eeprom": "16", esc: "atmel" },
  },
  "address-ffff": {
    program: handling(COMMAND.Read, (packet, execute) =>
      execute({ ...packet, address: packet.address % 0xffff }),
    ),
  },
  "write-corrupt": {
    program: board({
      respond(frame) {
        if (frame.problem && frame.command === COMMAND.Write) this.execute(frame);
        return super.respond(frame);
      },
    }),
  },
  exit: { program: handling(COMMAND.Exit, () => undefined) },
};

const trusting = (isEnough) =>
  host({
    worked(packet, answer) {
      return super.worked(packet, answer) || isEnough(answer, packet);
    },
  });

export const faultyHosts = {
  "request-format": {
    program: host({
      exchange(packet) {
        return super.exchange(packet.command === COMMAND.Exit ? flip(packet, -1, 1) : packet);
      },
    }),
  },
  "error-reply": [
    { program: trusting((answer) => answer?.ack === ACK.VERIFY_ERROR) },
    {
      program: trusting(
        (answer, { command }) => answer?.ack === ACK.GENERAL_ERROR && command === COMMAND.PageErase,
      ),
    },
  ],
  "bad-reply": { program: trusting((answer) => answer?.ack === ACK.OK) },
  "lost-reply": { program: trusting((answer) => !answer) },
};
