import type { Fields } from "./frame.ts";
import type { Shard } from "./shard.ts";
import type { Level, Verdict } from "./verdict.ts";

/** The version of `report.json` and of transcripts. Keys may be added within a version, never changed. */
export const SCHEMA = 1;

/** What a record can be turned into. */
export const FORMATS = ["html", "junit", "markdown", "allure", "pcapng"] as const;
export type Format = (typeof FORMATS)[number];

export interface TranscriptEvent {
  /** Milliseconds since the attempt began. */
  at: number;
  /** `bench` is a remark, with no bytes. */
  from: "linkproof" | "dut" | "bench";
  /** Absent for the main link. */
  link?: string;
  label: string;
  hex?: string;
  /** The true number of bytes, where `hex` holds only the first of them. */
  length?: number;
  fields?: Fields;
  fault?: string;
  problem?: string;
  offending?: boolean;
  /** From here on the rule is over, and the DUT is only being left ready for the next. */
  leaving?: boolean;
}

export interface TranscriptRecord {
  schema: number;
  id: string;
  attempt: number;
  events: TranscriptEvent[];
  /** The end of what the program printed, apart from its link. */
  output?: string;
}

export interface Outcome {
  verdict: Verdict;
  message: string;
  expected?: string;
  observed?: string;
  cause?: string;
  notes?: string[];
  /** What of the DUT's own doing left it inconclusive: the id of a broken rule, `set-up` or `build`. */
  blockedBy?: string;
  /** Why a rule that may well apply was skipped: the user's `selection`, or it is another `shard`'s. */
  leftOut?: "selection" | "shard";
}

export const INTERRUPTED: Outcome = { verdict: "inconclusive", message: "The run was interrupted." };

export interface AttemptRecord extends Outcome {
  durationMs: number;
  /** The longest that the host kept us or the DUT waiting, where that was long enough to matter. */
  stalledMs?: number;
  /** How many times faster than real time it ran; its transcript has the times that the DUT felt. */
  warp?: number;
  /** Relative to the report's folder. */
  transcript: string;
}

export interface Result extends Outcome {
  id: string;
  level: Level;
  says: string;
  source: string;
  attempts: number;
  durationMs: number;
  /** Every attempt, in order. */
  history: AttemptRecord[];
  /** The transcript of the attempt that gave the verdict. */
  transcript?: string;
}

export interface DutRecord {
  /** The kind of link: `stdio`, `pty`, `tcp`, `serial`, `memory`. */
  link: string;
  /** The command, port or address. */
  dut: string;
  /** What else identifies it: a program's hash, an adapter, a firmware version. */
  details: Record<string, string>;
}

export interface RoleRecord extends DutRecord {
  role: string;
  /** What the clean exchange learned; absent if none worked. */
  dialect?: Record<string, unknown>;
  /** How many times faster than real time its clocks ran. */
  warp?: number;
}

export interface RunRecord {
  schema: number;
  linkproof: string;
  startedAt: string;
  durationMs: number;
  suite: string;
  profile: string;
  document: string;
  seed: number;
  settings: Record<string, unknown>;
  strict: boolean;
  /** The arguments that repeat this run, without its rule filters; absent unless the command made it. */
  command?: string[];
  interrupted?: boolean;
  shard?: Shard;
  /** The globs of known failures, and those of them that match no rule of the suite. */
  baseline?: { file: string; known: string[]; unmatched: string[] };
  notes: string[];
  roles: RoleRecord[];
  results: Result[];
}

export function exitCode({ results, strict }: Pick<RunRecord, "results" | "strict">): 0 | 1 | 3 {
  const any = (...verdicts: Verdict[]) => results.some(({ verdict }) => verdicts.includes(verdict));
  const shaky = any("warn") || results.some(({ verdict, attempts }) => verdict === "pass" && attempts > 1);
  if (any("fail") || (strict && shaky)) return 1;
  return any("error", "inconclusive") || !any("pass", "warn") ? 3 : 0;
}
