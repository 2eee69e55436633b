import { flip } from "../../../core/faults.ts";
import { check, setUp } from "../../../core/verdict.ts";
import { begin } from "../polling.ts";
import { type MspRule, tutorial } from "../settings.ts";
import { FRAME_PERIOD_MS, isSendable, orderOf, Sticks } from "../sticks.ts";

export const rcRules: MspRule[] = [
  {
    id: "msp.device.set-rc",
    level: "must",
    says: "Channels written by SET_RAW_RC are read back by RC, in the same order or with the throttle moved fourth.",
    source: tutorial("1.2"),
    writes: true,
    needs: ["reply-format"],
    async run(bench) {
      const sticks = new Sticks(await begin(bench));
      await sticks.prove(sticks.draw());
    },
  },
  {
    id: "msp.device.set-rc-corrupt",
    level: "must",
    says: "A SET_RAW_RC with a wrong checksum changes no channel.",
    source: tutorial("1.3"),
    writes: true,
    needs: ["set-rc"],
    async run(bench) {
      const device = await begin(bench);
      const sticks = new Sticks(device);
      const [kept, offered] = sticks.draw();
      await setUp(() => sticks.prove([kept, offered]));
      for (let round = 0; round < 10; round++) {
        const damage = () => flip(sticks.frame(offered), -1, 1 << bench.random.integer(0, 7));
        // The good frame keeps the firmware out of failsafe, where it would show no frame at all.
        await device.wire.send(sticks.frame(kept));
        await device.wire.pause(FRAME_PERIOD_MS);
        await device.wire.send(bench.random.until(damage, isSendable));
        await device.wire.pause(2 * FRAME_PERIOD_MS);
        const read = await sticks.read();
        const observed = `the damaged frame's channels, ${read.join(" ")}`;
        check(!orderOf(offered, read), { expected: `channels ${kept.join(" ")} to stay`, observed });
      }
    },
  },
];
