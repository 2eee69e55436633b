import type { Clock } from "../../core/clock.ts";
import type { Dut, Instance } from "../../core/dut.ts";
import { Transcript } from "../../core/transcript.ts";
import type { End } from "./end.ts";

/** A DUT as an end: each connection starts or resets it, and runs its steps. */
export function dutEnd(dut: Dut, clock: Clock): End {
  let instance: Instance | undefined;
  return {
    name: dut.record.dut,
    async connect(signal) {
      await instance?.stop();
      const transcript = new Transcript(clock);
      instance = await dut.start({ files: [], existing: [], clock, transcript, signal, afterTrouble: false });
      return instance.link();
    },
    async close() {
      const epilogue = await instance?.stop();
      await dut.close();
      return epilogue?.output;
    },
  };
}
