import type { Clock } from "./clock.ts";
import type { Link } from "./link.ts";
import type { DutRecord } from "./record.ts";
import type { Transcript } from "./transcript.ts";

export interface NamedFile {
  name: string;
  bytes: Uint8Array;
  /** When it was last changed, in milliseconds since 1970, where that is known. */
  modified?: number;
}

/** What a device reports about data that we cannot see. */
export interface Digest {
  size?: number;
  crc32?: number;
  md5?: string;
  sha256?: string;
}

/** What the DUT stored, or undefined if there is no way to know. */
export type Stored = NamedFile[] | Digest | undefined;

export interface DutTraits {
  /** Each start gives a new one, so rules can run side by side. */
  readonly fresh: boolean;
  /** It sends the files that we hand it, not its own. */
  readonly takesFiles: boolean;
  /** It was told where to store, so having stored nothing is its failure. */
  readonly toldWhereToStore: boolean;
  /** Its links other than the main one. */
  readonly links: readonly string[];
  /** Its clocks can be made to follow a `clock` that is faster than real time. */
  readonly warps?: boolean;
  /** It sets alarms and calls nothing that measures processor time, so sharing a core does not slow its timers. */
  readonly timesByWallClock?: boolean;
  /** How many can run at once, where something such as a fixed port limits that. */
  readonly mostAtOnce?: number;
}

export interface StartOptions {
  /** What the DUT is to send. */
  files: readonly NamedFile[];
  /** What its working folder is to hold already. */
  existing: readonly NamedFile[];
  clock: Clock;
  transcript: Transcript;
  signal: AbortSignal;
  /** The last start found it not ready, so a link that was kept open is better made anew. */
  afterTrouble: boolean;
  /** The last start was short of processor time, so other programs are to give way to this one. */
  needsCore?: boolean;
}

export interface Exit {
  /** Null if a signal ended it. */
  code: number | null;
  /** Such as "the program exited with code 1". */
  description: string;
}

export interface Epilogue {
  output?: string;
  /** Remarks on how it ended, such as a signal that it ignored. */
  notes?: string[];
  /** How many cores it kept busy, or would have. */
  cpuDemand?: number;
  /** How long it had to wait for a core each time, on average. */
  starvedMs?: number;
  /** About how long it waited for the processor in all, if that was most of its life. */
  heldUpMs?: number;
}

/** One life of the DUT, for one attempt at one rule. */
export interface Instance {
  link(name?: string): Link;
  /** Settles when the DUT ends by itself; absent where that cannot be seen. */
  readonly exit?: Promise<Exit>;
  /** Its files as they are now, where looking does not disturb it. */
  peek?(): Promise<NamedFile[]>;
  /** What it stored in the end. This may end it, or talk over its link. */
  readBack(): Promise<Stored>;
  /** Readies it for another exchange with no reset. */
  prepare(): Promise<void>;
  /** Whether the exchange must be ended in the protocol's own way, as nothing else will reset the DUT. */
  readonly needsLeaving: boolean;
  /** Why its timers cannot be following a faster clock, if that shows. */
  warpObstacle?(): string | undefined;
  stop(): Promise<Epilogue>;
}

/** The device or program under test, as a driver presents it. */
export interface Dut {
  readonly traits: DutTraits;
  readonly record: DutRecord;
  start(options: StartOptions): Promise<Instance>;
  close(): Promise<void>;
}
