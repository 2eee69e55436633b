import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { ReadStream } from "node:tty";
import { realClock, sleep } from "../core/clock.ts";
import { Link, type Transport } from "../core/link.ts";
import { libc, O_CLOEXEC, requireLinux, TERMIOS_BYTES } from "./libc.ts";

const TIOCPKT = 0x5420;
const FLUSHED_INPUT = 1;
const FLUSHED_OUTPUT = 2;
/** How long a reply is held for a program that flushes its input after it speaks. */
const FLUSH_WAIT_MS = 100;
const SETTLE_MS = 20;

const isBusy = (error: unknown) => error instanceof Error && "code" in error && error.code === "EAGAIN";

/**
 * A raw pty whose master is ours. It runs in packet mode, which reports the program's flushes: on a pty,
 * unlike on a real line, they race with bytes in flight.
 */
export class Pty implements Transport {
  readonly path: string;
  readonly link = new Link(this);
  private readonly master: number;
  /** Held open, or the master would read EIO whenever the program has the pty closed. */
  private readonly slave: number;
  private readonly reader: ReadStream;
  private readonly initialMode: Buffer;
  private writing = Promise.resolve();
  private isClosed = false;
  private flushes = 0;
  private flushesAfterSpeaking = true;
  private sinceOurWrite = { spoke: false, flushedInput: false, flushedOutput: false };

  /** `speed` is that of the program's clocks, by which our own waits must shrink. */
  constructor(private readonly speed = 1) {
    requireLinux("A pty");
    const { O_RDWR, O_NOCTTY, O_NONBLOCK } = constants;
    this.master = libc().openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    libc().unlockpt(this.master);
    const name = Buffer.alloc(64);
    libc().ptsname(this.master, name, name.length);
    this.path = name.toString("latin1", 0, name.indexOf(0));
    this.slave = openSync(this.path, O_RDWR | O_NOCTTY);
    const mode = this.mode();
    libc().cfmakeraw(mode);
    libc().tcsetattr(this.slave, 0, mode);
    this.initialMode = this.mode();
    libc().ioctl(this.master, TIOCPKT, Buffer.from(Int32Array.of(1).buffer));
    this.reader = new ReadStream(this.master);
    this.reader.on("data", (packet: Buffer) => this.take(packet));
    this.reader.on("error", (error) => this.link.finish(`the pty failed (${error.message})`));
  }

  /** Waits, for `ms` at most, for a sign that the program has opened the pty and flushed it. */
  async opened(ms: number, signal: AbortSignal): Promise<void> {
    const deadline = realClock.now() + ms;
    while (realClock.now() < deadline && !this.link.end && !signal.aborted) {
      if (this.link.bytesReceived > 0) return;
      if (this.flushes > 0 || !this.mode().equals(this.initialMode)) return sleep(realClock, SETTLE_MS);
      await sleep(realClock, 2 + 8 / this.speed);
    }
  }

  /** Reads what the program has written but the kernel has not yet announced. */
  readRest(): void {
    try {
      for (let packets = 0; packets < 64 && !this.isClosed; packets++) {
        const packet = Buffer.alloc(4097);
        this.take(packet.subarray(0, readSync(this.master, packet)));
      }
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
  }

  write(bytes: Uint8Array): Promise<void> {
    this.writing = this.writing.then(() => this.writeInTurn(bytes));
    return this.writing;
  }

  mayHaveLostOutput(): boolean {
    return this.sinceOurWrite.flushedOutput;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    closeSync(this.slave);
    this.reader.destroy();
  }

  private mode(): Buffer {
    const termios = Buffer.alloc(TERMIOS_BYTES);
    libc().tcgetattr(this.slave, termios);
    return termios;
  }

  private take(packet: Buffer): void {
    const status = packet[0] ?? 0;
    if (status & FLUSHED_INPUT) this.sinceOurWrite.flushedInput = true;
    if (status & FLUSHED_OUTPUT) this.sinceOurWrite.flushedOutput = true;
    if (status & (FLUSHED_INPUT | FLUSHED_OUTPUT)) this.flushes++;
    if (packet.length < 2) return;
    this.sinceOurWrite.spoke = true;
    this.link.deliver(packet.subarray(1));
  }

  /** No real line answers in no time, so a program may flush its input just after it has spoken. */
  private async turnAround(): Promise<void> {
    const seen = this.sinceOurWrite;
    if (!seen.spoke) return;
    const deadline =
      realClock.now() + (this.flushesAfterSpeaking ? FLUSH_WAIT_MS / Math.sqrt(this.speed) : 0);
    do await sleep(realClock, 1);
    while (!seen.flushedInput && realClock.now() < deadline);
    this.flushesAfterSpeaking = seen.flushedInput;
  }

  private async writeInTurn(bytes: Uint8Array): Promise<void> {
    await this.turnAround();
    this.sinceOurWrite = { spoke: false, flushedInput: false, flushedOutput: false };
    // A write through the tty stream would block the event loop once the program stops reading.
    for (let done = 0; done < bytes.length && !this.isClosed; ) {
      try {
        done += writeSync(this.master, bytes, done);
      } catch (error) {
        if (!isBusy(error)) throw error;
        await sleep(realClock, 2);
      }
    }
  }
}
