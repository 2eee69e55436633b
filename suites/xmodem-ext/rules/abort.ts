import type { Frame } from "../../../core/frame.ts";
import { check, fail } from "../../../core/verdict.ts";
import type { Wire } from "../../../core/wire.ts";
import { LOST_LAST_BYTES } from "../../xmodem/endings.ts";
import type { ExtBench } from "../settings.ts";

/** Waits for a run of CANs, before which nothing may come that shows the DUT `goesOn`. */
export async function expectAbort(
  bench: ExtBench,
  wire: Wire<Frame>,
  after: string,
  goesOn: (frame: Frame) => boolean,
): Promise<void> {
  const { cancelRun, replyTimeout } = bench.settings;
  const expected = `the abort run after ${after}`;
  for (let cans = 0; cans < cancelRun; cans++) {
    const frame = await wire.next(replyTimeout / 2, (each) => each.kind === "CAN" || goesOn(each));
    if (!frame && wire.lostLastBytes) return bench.note(LOST_LAST_BYTES);
    if (!frame)
      fail({
        expected,
        observed: wire.absence(replyTimeout / 2, cans ? "one CAN" : "no CAN"),
        doubtful: true,
      });
    check(frame.kind === "CAN", { expected, observed: frame.label, frame });
  }
}
