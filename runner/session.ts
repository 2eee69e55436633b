import type { Session, StoredOptions } from "../core/bench.ts";
import { type Clock, realClock, slack, within } from "../core/clock.ts";
import type { Epilogue, Exit, Instance, NamedFile, Stored } from "../core/dut.ts";
import type { Codec, Frame } from "../core/frame.ts";
import type { Link } from "../core/link.ts";
import { storedFinding } from "../core/readback.ts";
import type { Transcript } from "../core/transcript.ts";
import { BenchError, fail, skip } from "../core/verdict.ts";
import { type Guard, Wire } from "../core/wire.ts";

/** How long a program may take to write its file, or to exit, after the exchange. */
const STORING_MS = 2000;
const LOOK_MS = 50;
const LEAVING_MS = 30_000;

export interface SessionContext {
  clock: Clock;
  transcript: Transcript;
  signal: AbortSignal;
  /** Whether the DUT is known to store files where we can read them; a session may find out that it does. */
  storage: { isReadable: boolean };
  /** Shared by the rules of a role. */
  parting: { steps?: () => Promise<void> };
  guardFor(link: Link, name?: string): Guard | undefined;
  note(text: string): void;
}

export class LiveSession<F extends Frame> implements Session<F> {
  wire: Wire<F>;
  private wires: Wire<Frame>[] = [];
  private stored: Promise<Stored> | undefined;
  private leaving: ((wire: Wire<F>) => Promise<void>) | undefined;

  constructor(
    private readonly instance: Instance,
    private readonly codec: Codec<F>,
    private readonly context: SessionContext,
  ) {
    this.wire = this.wireTo(undefined, codec);
  }

  get showsExit(): boolean {
    return this.instance.exit !== undefined;
  }

  wireTo<G extends Frame>(name: string | undefined, codec: Codec<G>, signal = this.context.signal): Wire<G> {
    const { clock, transcript, guardFor } = this.context;
    const link = this.instance.link(name);
    const wire = new Wire({ link, name, codec, clock, transcript, signal, guard: guardFor(link, name) });
    this.wires.push(wire as Wire<Frame>);
    return wire;
  }

  async expectStored(content: Uint8Array, options?: StoredOptions): Promise<void> {
    const { storage, note } = this.context;
    const stored = await this.settled((files) => !storedFinding(content, files, options));
    const finding = stored && storedFinding(content, stored, options);
    // With no word on where it stores, a file that has nothing of ours may be just a log.
    const isOurs = (file: NamedFile) =>
      content.length > 8 && Buffer.from(file.bytes).includes(Buffer.from(content.subarray(4, 12)));
    storage.isReadable ||=
      stored !== undefined && (!finding || !Array.isArray(stored) || stored.some(isOurs));
    if (!stored || !storage.isReadable) note("The data was not checked: there is no way to read it back.");
    else if (finding) fail(finding);
  }

  async storedFiles(): Promise<NamedFile[] | undefined> {
    const stored = await this.settled(() => false);
    return Array.isArray(stored) ? stored : undefined;
  }

  async peekFiles(): Promise<NamedFile[] | undefined> {
    return this.instance.peek?.();
  }

  async exit(ms: number): Promise<Exit | undefined> {
    const { clock } = this.context;
    return this.instance.exit && within(clock, ms + slack(clock, ms), this.instance.exit);
  }

  async again(): Promise<Session<F>> {
    this.release(true);
    this.stored = undefined;
    await this.instance.prepare().catch((error: unknown) => {
      if (!(error instanceof BenchError) || this.instance.link().end instanceof Error) throw error;
      skip(`The DUT cannot be prepared a second time without a reset. ${error.message}`);
    });
    this.wire = this.wireTo(undefined, this.codec);
    return this;
  }

  onLeave(leave: (wire: Wire<F>) => Promise<void>, always = false): void {
    if (always || this.instance.needsLeaving) this.leaving = leave;
  }

  onParting(part: ((wire: Wire<F>) => Promise<void>) | undefined): void {
    this.context.parting.steps = part && (() => this.leave(part));
  }

  async end(): Promise<Epilogue> {
    this.release(false);
    if (this.leaving) await this.leave(this.leaving);
    return this.instance.stop();
  }

  private async leave(steps: (wire: Wire<F>) => Promise<void>): Promise<void> {
    if (this.instance.link().end) return;
    const limit = new AbortController();
    const cancel = realClock.after(LEAVING_MS, () => limit.abort());
    this.context.transcript.markLeaving();
    // If leaving goes wrong, the next rule finds the DUT not ready and says so.
    await steps(this.wireTo(undefined, this.codec, limit.signal)).catch(() => {});
    cancel();
    this.release(false);
  }

  /** The DUT's files as soon as they are right, or else once it has had its time and was ended. */
  private async settled(isRight: (files: NamedFile[]) => boolean): Promise<Stored> {
    const { clock, signal } = this.context;
    if (this.instance.peek && !this.stored) {
      const deadline = clock.now() + STORING_MS * clock.speed;
      for (let isOver = false, wasRight = false; ; ) {
        const files = await this.instance.peek();
        // A program that is still running may be about to add to its file.
        if (isRight(files) && (wasRight || isOver || clock.now() >= deadline)) return files;
        wasRight = isRight(files);
        if (isOver || clock.now() >= deadline) break;
        signal.throwIfAborted();
        isOver =
          (await within(clock, LOOK_MS * clock.speed, this.instance.exit ?? new Promise(() => {}))) !==
          undefined;
      }
    }
    this.release(true);
    this.stored ??= this.instance.readBack();
    return this.stored;
  }

  private release(giveBack: boolean): void {
    for (const wire of this.wires.splice(0)) wire.release(giveBack);
  }
}
