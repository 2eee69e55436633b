import type { Clock } from "./clock.ts";
import type { DutTraits, Exit, NamedFile } from "./dut.ts";
import type { Codec, Frame } from "./frame.ts";
import type { Random } from "./random.ts";
import type { Wire } from "./wire.ts";

/** What a rule works with, for one attempt. */
export interface Bench<S = object, D = object> {
  readonly settings: S;
  /** The clean exchange writes what it learns here; every other rule gets a copy of that. */
  readonly dialect: D;
  readonly profile: string;
  readonly random: Random;
  readonly clock: Clock;
  readonly dut: DutTraits;
  readonly allowWrites: boolean;
  /** Starts the DUT afresh, or resets it, and runs its `prepare` steps. An earlier session ends. */
  start<F extends Frame>(codec: Codec<F>, files?: SessionFiles): Promise<Session<F>>;
  /** Adds a remark to the result. */
  note(text: string): void;
  /** Records something that identifies the DUT, such as its firmware version. */
  identify(key: string, value: string): void;
  /** For the clean exchange: the dialect works, so the other rules can run even if this one now fails. */
  establish(): void;
}

export interface SessionFiles {
  /** What the DUT is to send, if `dut.takesFiles`. */
  files?: readonly NamedFile[];
  /** What its working folder is to hold already, if `dut.fresh`. */
  existing?: readonly NamedFile[];
}

export interface StoredOptions {
  /** Other contents that are just as right. */
  alternatives?: readonly Uint8Array[];
  /** The file's name, where the protocol fixes it; otherwise the file that fits best is taken. */
  name?: string;
  /** The likely cause of a wrong content. */
  explain?(stored: Uint8Array): string | undefined;
}

/** One life of the DUT. */
export interface Session<F extends Frame> {
  readonly wire: Wire<F>;
  /** A wire on one of `dut.links`. */
  wireTo<G extends Frame>(link: string, codec: Codec<G>): Wire<G>;
  /**
   * A violation unless the DUT stored `content`; a note if that cannot be known. It may end the DUT or use
   * its link, so the exchange must be over.
   */
  expectStored(content: Uint8Array, options?: StoredOptions): Promise<void>;
  /** The DUT's files in the end, where they can be read. The exchange must be over. */
  storedFiles(): Promise<NamedFile[] | undefined>;
  /** The DUT's files as they are now, where looking does not disturb it. */
  peekFiles(): Promise<NamedFile[] | undefined>;
  /** Whether `exit` can ever give anything. */
  readonly showsExit: boolean;
  /** How the DUT ended, if it does so by itself within `ms` and slack. */
  exit(ms: number): Promise<Exit | undefined>;
  /** Runs the `prepare` steps again with no reset, and gives a new wire to the same DUT; skips if they fail. */
  again(): Promise<Session<F>>;
  /**
   * How to end the exchange on a DUT that stays up and has no reset steps; with `always`, on any DUT. It
   * runs on a new wire however the rule ends, also after Ctrl-C.
   */
  onLeave(leave: (wire: Wire<F>) => Promise<void>, always?: boolean): void;
  /**
   * What a DUT that stays up is sent once, when the run is done with it, also after Ctrl-C. It replaces what
   * an earlier rule asked for.
   */
  onParting(part: ((wire: Wire<F>) => Promise<void>) | undefined): void;
}
