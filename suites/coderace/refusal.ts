import { quoted } from "../../core/text.ts";
import { check, setUp } from "../../core/verdict.ts";
import { type Answer, expectFields, isDecoded, lineFor, type RaceBench, submit } from "./answer.ts";
import { encodePacket } from "./codec.ts";
import { plainVehicle } from "./vehicles.ts";

/** Makes bad packets of a good one, each under the words for its defect. */
type Spoil = (packet: Uint8Array) => Record<string, Uint8Array>;

/** Whether the object has a key such as `"erro": true` or `"valid": false`. */
const flagsError = ({ json = {} }: Answer): boolean =>
  Object.entries(json).some(([key, value]) =>
    /^(err|inv[aá]lid)/i.test(key) ? Boolean(value) : /^(v[aá]lid|ok)/i.test(key) && value === false,
  );

/** A violation if any spoilt packet gets JSON as if all were well. */
export async function expectRefused(bench: RaceBench, spoil: Spoil): Promise<void> {
  const vehicle = plainVehicle(bench.random);
  const began = bench.clock.now();
  await setUp(() => expectFields(bench, [vehicle], []));
  // Silence is a refusal too, once the DUT has had much longer than a good packet took.
  const silenceMs = Math.min(bench.settings.timeLimit, 1000 + 3 * (bench.clock.now() - began));
  for (const [defect, packet] of Object.entries(spoil(encodePacket(vehicle)))) {
    const answer = await submit(bench, lineFor(bench, packet), silenceMs);
    check(!isDecoded(answer) || flagsError(answer), {
      expected: `a refusal of a packet ${defect}`,
      observed: `JSON as if all were well: ${quoted(JSON.stringify(answer.json ?? {}))}`,
      frame: answer.frame,
    });
  }
}
