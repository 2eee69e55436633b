// Delivering our file to the DUT, and checking what it stored.

import { concat, equal } from "../../core/bytes.ts";
import { storageCause } from "./causes.ts";
import { NO_DATA, type Packet } from "./codec.ts";
import type { Probe } from "./probe.ts";

/** Delivers a frame, then waits until no answer to it or to its resends can still be on its way. */
export async function deliverAndSettle(probe: Probe): Promise<Packet> {
  const packet = probe.frame();
  await probe.deliver(packet);
  await probe.idle(probe.delivered.at(-1)?.copies === 1 ? probe.period / 5 : probe.period);
  return packet;
}

/** Sends one more frame of ours, or the last one again, and waits for nothing. */
export async function nudge(probe: Probe): Promise<void> {
  if (!probe.hasEnded) await probe.offer(probe.pending?.packet ?? probe.frame(), probe.pending ? 1 : 0);
}

/** Completes the delivery of a frame that was sent only to get an answer. */
export async function deliverPending(probe: Probe): Promise<void> {
  if (!probe.pending) return;
  probe.pending.dueAt = Math.min(probe.pending.dueAt, probe.wire.clock.now() + probe.period);
  await probe.tryToDeliver(probe.pending.packet, probe.pending.resends + 2);
}

/** Ends our file, in an edition that can. Whether the DUT answers is for the rule on END. */
export async function sendEnd(probe: Probe): Promise<void> {
  if (!probe.layout.hasEnd || probe.hasEnded) return;
  await deliverPending(probe);
  const end = probe.frame(probe.bench.dialect.needsDataWithEnd ? probe.line() : NO_DATA, true);
  if (!(await probe.tryToDeliver(end, 1))) probe.onConfirmed(end);
}

/** What the DUT would hold had it stored the resends of one frame too. */
function withResendsStored({ delivered }: Probe): Uint8Array[] {
  const parts = delivered.map(({ data }) => data);
  return delivered.flatMap(({ data, copies }, index) =>
    Array.from({ length: copies - 1 }, (_, extra) =>
      concat(...parts.toSpliced(index, 0, ...Array<Uint8Array>(extra + 1).fill(data))),
    ),
  );
}

/** Ends the exchange, and checks that the DUT stored what it acknowledged; only `onceEach` forbids a repeat. */
export async function finish(probe: Probe, { onceEach = false } = {}): Promise<void> {
  const { dialect, note } = probe.bench;
  await deliverPending(probe);
  await sendEnd(probe);
  probe.acknowledges = () => true;
  if (dialect.leavesEarly && probe.last) await probe.acknowledge(probe.last);

  if (dialect.storesWrongly) return note("The data was not checked: the DUT's output is wrong in any case.");
  const sent = concat(...probe.delivered.map(({ data }) => data));
  // Some store their file only when both directions have ended, which may take more ACKs from us.
  if (probe.layout.hasEnd && !(await probe.session.peekFiles())?.some(({ bytes }) => equal(bytes, sent)))
    await probe.until(3 * probe.period, () => probe.wire.closed);
  await probe.session.expectStored(sent, {
    alternatives: onceEach ? [] : withResendsStored(probe),
    explain: (stored) => storageCause(probe, sent, stored),
  });
}
