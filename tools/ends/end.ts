import { realClock, within } from "../../core/clock.ts";
import type { Exit } from "../../core/dut.ts";
import type { Link } from "../../core/link.ts";
import { whenAborted } from "../../drivers/time-limit.ts";

/** One end of a cable, or the link of a peer: made, but perhaps with nobody there yet. */
export interface End {
  /** What the user needs to find it: a path, an address or a command. */
  readonly name: string;
  /** Waits for the other side, or for the next one once a link has ended. */
  connect(signal: AbortSignal): Promise<Link>;
  /** For a program: how it ended. */
  readonly exit?: Promise<Exit>;
  /** Gives what a program printed. */
  close(): Promise<string | undefined>;
}

/** Gives a program `ms` to end by itself. */
export const exitWithin = async ({ exit }: End, ms: number, signal: AbortSignal): Promise<Exit | undefined> =>
  exit && within(realClock, ms, Promise.race([exit, whenAborted(signal)]));
