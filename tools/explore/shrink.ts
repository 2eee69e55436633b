import fc from "fast-check";
import { Slots } from "../../runner/slots.ts";
import { settled } from "../settled.ts";
import type { Subject } from "./exchange.ts";
import { bursts, type Fault } from "./schedule.ts";
import { faultsOf, type Trial, trial } from "./trial.ts";

/**
 * The failure of `first` with the fewest faults, or undefined if it does not repeat. `seen` is told the
 * number of faults each time that it shows.
 */
export async function shrink(
  subject: Subject,
  first: Trial,
  jobs: number,
  seen: (faults: number) => void,
): Promise<Trial | undefined> {
  const slots = new Slots();
  const attempt = async (faults: readonly Fault[]) => {
    const again = await slots.run(1 / jobs, 0, () => trial(subject, faults));
    if (!again.failure || (first.failure?.claim && !again.failure.claim)) return undefined;
    seen(again.applied.length);
    return again;
  };
  const tried = new Map<string, Promise<Trial | undefined>>();
  const shows = (faults: readonly Fault[]) => {
    const outcome = tried.get(JSON.stringify(faults)) ?? attempt(faults);
    tried.set(JSON.stringify(faults), outcome);
    return outcome;
  };

  const all = faultsOf(first);
  seen(all.length);
  // A real DUT takes seconds for each try, so the likeliest few go first, and side by side.
  const likely = [...all.map((fault) => [fault]), ...bursts(all), all];
  if (jobs > 1) await settled(likely.map(shows));
  let best: Trial | undefined;
  for (const faults of likely) best ??= await shows(faults);
  for (let before = Number.POSITIVE_INFINITY; best && best.applied.length < before; ) {
    const faults = faultsOf(best);
    before = faults.length;
    tried.set(JSON.stringify(faults), Promise.resolve(best));
    const holds = fc.asyncProperty(fc.subarray(faults), async (some) => !(await shows(some)));
    const { counterexample } = await fc.check(holds, { examples: [[faults]], numRuns: 1, seed: 1 });
    // fast-check takes an error of the bench for a failure; here it is thrown again.
    await settled(tried.values());
    best = await shows(counterexample?.[0] ?? faults);
  }
  return best;
}
