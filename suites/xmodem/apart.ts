import { Violation } from "../../core/verdict.ts";
import type { XmodemBench } from "./variant.ts";

/**
 * Puts all `faults` into one transfer or, if the DUT cancels that, each into its own: how many errors it
 * bears in a file is for `retries` to judge.
 */
export async function togetherOrApart<Fault>(
  bench: XmodemBench,
  faults: readonly Fault[],
  transfer: (faults: readonly Fault[]) => Promise<void>,
): Promise<void> {
  try {
    await transfer(faults);
  } catch (error) {
    if (!(error instanceof Violation) || error.finding.frame?.kind !== "CAN") throw error;
    for (const fault of faults) await transfer([fault]);
    bench.note("The DUT cancels when these faults come in one file, which retries judges.");
  }
}
