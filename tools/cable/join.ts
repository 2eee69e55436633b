import { realClock, within } from "../../core/clock.ts";
import { Link } from "../../core/link.ts";
import { whenAborted } from "../../drivers/time-limit.ts";
import { type End, exitWithin } from "../ends/end.ts";
import { carry } from "../line/line.ts";
import type { Cable } from "./cable.ts";
import type { EndName } from "./script.ts";

/** How long a program may go on once nothing more can reach it. */
const LAST_WORDS_MS = 5000;
/** How long the last bytes stay on a pty or port, whose reader we cannot watch. */
const DRAIN_MS = 500;

/** An end's link, with all that it says kept back until `joined`: a link itself holds only its last 64 KiB. */
async function patient(end: End, joined: Promise<void>, signal: AbortSignal): Promise<Link> {
  const link = await end.connect(signal);
  const later = new Link(link.transport);
  const gate = new Link({ write: (bytes) => joined.then(() => later.deliver(bytes)), close() {} });
  void Promise.all([carry(link, [], gate), joined]).then(() => later.finish(link.end ?? "it ended"));
  return later;
}

/** Joins two ends until one has gone and the other has had its time, or until `signal` aborts. */
export async function join(cable: Cable, ends: Record<EndName, End>, signal: AbortSignal): Promise<void> {
  let open = () => {};
  const joined = new Promise<void>((resolve) => {
    open = resolve;
  });
  const [a, b] = await Promise.all([patient(ends.a, joined, signal), patient(ends.b, joined, signal)]);
  const direction = async (from: EndName, source: Link, destination: Link) => {
    await cable.carry(from, source, destination);
    destination.transport.endInput?.();
  };
  const fromA = direction("a", a, b);
  const fromB = direction("b", b, a);
  open();
  const remaining = await Promise.race([
    fromA.then(() => "b" as const),
    fromB.then(() => "a" as const),
    whenAborted(signal),
  ]);
  for (const { end } of [a, b]) if (end instanceof Error) throw end;
  if (!remaining) return;
  const [link, rest] = remaining === "a" ? [a, fromA] : [b, fromB];
  const canEnd = ends[remaining].exit || link.transport.endInput;
  const isOver = Promise.race([rest, whenAborted(signal)]).then(() => true);
  // An end whose input is over may still be answering; it is cut off only once it has fallen silent.
  for (let heard = -1; heard !== cable.totals[remaining].bytes; ) {
    heard = cable.totals[remaining].bytes;
    if (await within(realClock, canEnd ? LAST_WORDS_MS : DRAIN_MS, isOver)) break;
  }
  await Promise.all([ends.a, ends.b].map((end) => exitWithin(end, DRAIN_MS, signal)));
}
