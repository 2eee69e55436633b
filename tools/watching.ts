// A DUT as one end of a line, and the watch on a transfer that may stall.
import type { Clock } from "../core/clock.ts";
import type { Codec, Frame } from "../core/frame.ts";
import { Link } from "../core/link.ts";
import { printable, shorten } from "../core/text.ts";
import { Violation } from "../core/verdict.ts";
import type { Wire } from "../core/wire.ts";
import { undecoded } from "./line/line.ts";

const DAY_MS = 24 * 3_600_000;

/** Passes bytes on as they come: it is the line that decodes them. */
export const UNDECODED: Codec<Frame> = { scan: undecoded };

/** A session's wire as a link, so that its guard and its limits hold for the line too. It ends with the wire. */
export function linkOver(wire: Wire<Frame>): Link {
  const broke = (error: unknown) =>
    link.finish(error instanceof Violation ? error.finding.observed : (error as Error));
  const link: Link = new Link({ write: (bytes) => wire.send(undecoded(bytes)).catch(broke), close() {} });
  const read = async () => {
    for (let frame = await wire.poll(DAY_MS); frame; frame = await wire.poll(DAY_MS))
      link.deliver(frame.bytes);
    link.finish(wire.closed ?? "a day passed");
  };
  read().catch(broke);
  return link;
}

/** A timer that is wound up again and again; `rang` settles once it has run out. */
export function watchdog(clock: Clock, ms: number): { rang: Promise<void>; wind(): void } {
  let last = clock.now();
  const rang = new Promise<void>((ring) => {
    const look = () => {
      const left = last + ms - clock.now();
      if (left < 1) ring();
      else clock.after(left, look);
    };
    look();
  });
  return {
    rang,
    wind() {
      last = clock.now();
    },
  };
}

/** The last few lines that a program printed, safe to show. */
export const lastLines = (output = ""): string[] =>
  output
    .split(/[\r\n]+/)
    .filter((line) => line.trim())
    .slice(-5)
    .map((line) => shorten(printable(line), 120));

/** As `Promise.all`, but every job has stopped its DUT before an error goes on. */
export async function settled(jobs: Iterable<Promise<unknown>>): Promise<void> {
  for (const result of await Promise.allSettled(jobs)) if (result.status === "rejected") throw result.reason;
}
