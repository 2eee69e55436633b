import { seconds } from "../../core/text.ts";
import { check } from "../../core/verdict.ts";
import type { Packet } from "./codec.ts";
import type { Probe } from "./probe.ts";

/** No document says how soon; this leaves a node time to answer a resend of the last frame. */
const LEAVING_PERIODS = 5;

/** Sends what the DUT must drop; an ACK for `packet` is a violation. */
export async function expectIgnored(probe: Probe, packet: Packet, what: string): Promise<void> {
  const answer = probe.watchForAck(packet);
  await probe.transmit(packet);
  const frame = await probe.until(probe.period * 0.6, answer);
  check(!frame, { expected: `no ACK for ${what}`, observed: frame?.label ?? "", frame });
}

export async function expectExit({ session, period, bench }: Probe, occasion: string): Promise<void> {
  if (!session.showsExit) return bench.note("Whether the DUT exits cannot be seen on this link.");
  const ms = LEAVING_PERIODS * period;
  const observed = `that it still runs after ${seconds(ms)}`;
  check((await session.exit(ms)) !== undefined, {
    expected: `the program to exit ${occasion}`,
    observed,
    doubtful: true,
  });
}

export async function expectClose(probe: Probe, occasion: string): Promise<void> {
  const ms = LEAVING_PERIODS * probe.period;
  check((await probe.within(ms, () => probe.wire.closed)) !== undefined, {
    expected: `the connection to close ${occasion}`,
    observed: `that it is still open after ${seconds(ms)}`,
    doubtful: true,
  });
}
