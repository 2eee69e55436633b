// How msp and fourway alike wait for a host.
import type { Frame } from "../../core/frame.ts";
import { fail } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";

/** How long to wait for a host's next request. Before its first bytes, the program also has to start. */
export const patienceFor = <F extends Frame>({ bytesHeard }: Wire<F>, requestTimeout: number): number =>
  bytesHeard === 0 ? 3 * requestTimeout : requestTimeout;

export function failForSilence<F extends Frame>(
  expected: string,
  wire: Wire<F>,
  requestTimeout: number,
): never {
  fail({ expected, observed: wire.absence(patienceFor(wire, requestTimeout)), doubtful: true });
}
