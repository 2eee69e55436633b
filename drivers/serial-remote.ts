// A serial port behind a server that speaks RFC 2217, "Telnet Com Port Control Option".
import type { Socket } from "node:net";
import { concat } from "../core/bytes.ts";
import { realClock, within } from "../core/clock.ts";
import type { Link } from "../core/link.ts";
import { messageOf, quoted, seconds } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";
import { formatOf, type Line, type Port, type Signal, serialLink } from "./serial-line.ts";
import { DO, DONT, escaped, negotiation, suboption, telnetReader, WILL, WONT } from "./serial-telnet.ts";

const BINARY = 0;
const SUPPRESS_GO_AHEAD = 3;
const COM_PORT = 44;
const SET = { baud: 1, dataBits: 2, parity: 3, stopBits: 4, control: 5 };
/** The server's form of a command is this much higher. */
const SERVER = 100;
const SUSPEND = SERVER + 8;
const RESUME = SERVER + 9;
const PARITIES = { none: 1, odd: 2, even: 3 };
const FLOWS = { none: 1, xonxoff: 2, rtscts: 3 };
/** The control value that turns a signal on; the next one turns it off. */
const SIGNALS = { break: 5, dtr: 8, rts: 11 };
const ANSWER_MS = 10_000;
const HEARTBEAT_MS = 1000;
/** UARTs divide a clock, so a server may report a rate that is a little off. */
const BAUD_TOLERANCE = 0.03;

class RemotePort implements Port {
  hasSignals = false;
  /** The last value that the server gave for each command. */
  private readonly answers = new Map<number, number>();
  private readonly offered = new Set<string>();
  private readonly waiters = new Set<() => void>();
  private hasComPort: boolean | undefined;
  private isSuspended = false;
  private sentUntil = 0;
  private early: Uint8Array = new Uint8Array(0);
  private data = (bytes: Uint8Array) => {
    this.early = concat(this.early, bytes).subarray(-4096);
  };

  constructor(
    private readonly socket: Socket,
    private readonly name: string,
    private readonly line: Line,
  ) {
    const read = telnetReader({
      data: (bytes) => this.data(bytes),
      negotiation: (verb, option) => this.negotiate(verb, option),
      suboption: ([option, command = 0, ...value]) => {
        if (option !== COM_PORT) return;
        if (command === SUSPEND || command === RESUME) this.isSuspended = command === SUSPEND;
        const number = value.reduce((sum, byte) => sum * 256 + byte, 0);
        this.answers.set(command - SERVER, number);
      },
    });
    const wake = () => {
      for (const waiter of this.waiters) waiter();
    };
    socket.setKeepAlive(true, 1000);
    socket.on("error", () => {}).on("end", () => socket.destroy());
    socket.on("data", read).on("data", wake).on("close", wake);
  }

  async setUp(): Promise<void> {
    const { line } = this;
    for (const option of [BINARY, SUPPRESS_GO_AHEAD]) for (const verb of [WILL, DO]) this.offer(verb, option);
    this.offer(WILL, COM_PORT);
    await this.until(() => this.hasComPort !== undefined, ANSWER_MS);
    if (!this.hasComPort && !this.socket.destroyed)
      throw new Error("the server does not speak RFC 2217. For a raw TCP port, use --connect");
    const { dataBits, parity, stopBits, flow } = formatOf(line);
    await this.set("data bits", SET.dataBits, dataBits);
    await this.set("parity", SET.parity, PARITIES[parity]);
    await this.set("stop bits", SET.stopBits, stopBits);
    await this.set("flow control", SET.control, FLOWS[flow]);
    // A port with no modem lines leaves this unanswered; the next answer shows that none is coming.
    const dtr = SIGNALS.dtr + (line.dtr === false ? 1 : 0);
    this.command(SET.control, dtr);
    await this.setBaud(line.baud);
    this.hasSignals = this.answers.get(SET.control) === dtr;
    if (this.hasSignals && line.rts !== undefined) await this.setSignal("rts", line.rts);
  }

  listen(data: (bytes: Uint8Array) => void, lost: (why: string) => void): void {
    this.data = data;
    if (this.early.length > 0) data(this.early);
    this.socket.once("close", () => lost(`${this.name} went away: the connection to its server ended.`));
    // With flow control, the DUT may rightly keep the server from reading.
    if (formatOf(this.line).flow === "none") void this.watch(lost);
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (this.isSuspended) await this.until(() => !this.isSuspended, Number.POSITIVE_INFINITY);
    const msAtMost = (bytes.length * 12_000) / this.line.baud;
    this.sentUntil = Math.max(this.sentUntil, realClock.now()) + msAtMost;
    await new Promise((done) => this.socket.write(escaped(bytes), done));
  }

  /** The answer to a question shows that the server has read all that came before it. */
  async drain(): Promise<void> {
    await this.ask("baud rate", SET.baud, 0, 0, 0, 0);
  }

  async setBaud(baud: number): Promise<void> {
    const bytes = [24, 16, 8, 0].map((shift) => (baud >>> shift) & 0xff);
    const actual = await this.ask("baud rate", SET.baud, ...bytes);
    if (Math.abs(actual / baud - 1) > BAUD_TOLERANCE)
      throw new Error(`the server set ${actual} baud instead of ${baud}`);
  }

  async setSignal(signal: Signal, on: boolean): Promise<void> {
    await this.ask(signal.toUpperCase(), SET.control, SIGNALS[signal] + (on ? 0 : 1));
  }

  async close(): Promise<void> {
    // A server gives its port to one client at a time, and has let go of it when it hangs up.
    this.socket.end();
    await this.until(() => false, 1000);
    this.socket.destroy();
  }

  /** A network that fails ends no connection, and would pass for a silent DUT. */
  private async watch(lost: (why: string) => void): Promise<void> {
    for (let hasAnswered = false; !this.socket.destroyed; hasAnswered = true) {
      const backlogMs = Math.max(0, this.sentUntil - realClock.now());
      this.command(SET.dataBits, 0);
      await this.until(() => this.answers.has(SET.dataBits), backlogMs + ANSWER_MS);
      if (!this.answers.has(SET.dataBits)) {
        if (hasAnswered && !this.socket.destroyed)
          lost(`${this.name} went away: its server no longer answers.`);
        return;
      }
      await this.until(() => false, HEARTBEAT_MS);
    }
  }

  private async set(what: string, command: number, value: number): Promise<void> {
    if ((await this.ask(what, command, value)) !== value) throw new Error(`the server refused the ${what}`);
  }

  private command(command: number, ...value: number[]): void {
    this.answers.delete(command);
    this.socket.write(suboption(COM_PORT, command, ...value));
  }

  private async ask(what: string, command: number, ...value: number[]): Promise<number> {
    this.command(command, ...value);
    await this.until(() => this.answers.has(command), ANSWER_MS);
    const answer = this.answers.get(command);
    if (answer !== undefined) return answer;
    if (!this.socket.destroyed)
      throw new Error(`the server did not confirm the ${what} within ${seconds(ANSWER_MS)}`);
    const said = Buffer.from(this.early).toString().trim();
    throw new Error(
      `the server hung up${said && ` with ${quoted(said)}`}. Is its port unplugged, or in use?`,
    );
  }

  /** Each is said once, which keeps two sides from answering each other for ever. */
  private offer(verb: number, option: number): void {
    if (!this.offered.has(`${verb} ${option}`)) this.socket.write(negotiation(verb, option));
    this.offered.add(`${verb} ${option}`);
  }

  private negotiate(verb: number, option: number): void {
    const isWanted = [BINARY, SUPPRESS_GO_AHEAD, COM_PORT].includes(option);
    if (verb === DO) this.offer(isWanted ? WILL : WONT, option);
    if (verb === WILL) this.offer(isWanted ? DO : DONT, option);
    if (option === COM_PORT && (verb === DO || verb === DONT)) this.hasComPort = verb === DO;
  }

  /** Waits until `holds`, the connection's end, or `ms`. */
  private async until(holds: () => boolean, ms: number): Promise<void> {
    let waiter = () => {};
    const held = new Promise<void>((resolve) => {
      waiter = () => (holds() || this.socket.destroyed) && resolve();
    });
    this.waiters.add(waiter);
    waiter();
    await within(realClock, ms, held);
    this.waiters.delete(waiter);
  }
}

/** Sets up the port behind `socket`. `name` is what messages call it. */
export async function openRemote(socket: Socket, name: string, line: Line): Promise<Link> {
  const port = new RemotePort(socket, name, line);
  try {
    await port.setUp();
  } catch (error) {
    socket.destroy();
    throw new BenchError(`Cannot open ${name}: ${messageOf(error).replace(/(?<!\?)$/, ".")}`);
  }
  return serialLink(port, line, realClock);
}
