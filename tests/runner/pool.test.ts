import { expect, test, vi } from "vitest";
import { Pool } from "../../runner/grade/pool.ts";
import { SPINNERS_PER_CORE } from "../../runner/turns.ts";

vi.mock("node:os", async (original) => ({ ...(await original()), availableParallelism: () => 2 }));

const turn = (more) => ({ rule: {}, isClean: false, dut: { fresh: true }, speed: 1, cpuDemand: 0, ...more });

test("spinners that fill the cores hold up neither a later sleeper nor one that needs a core", async () => {
  const pool = new Pool();
  const most = 2 * SPINNERS_PER_CORE;
  const started = [];
  const never = (name) => () => new Promise(() => started.push(name));
  for (let count = 0; count < most + 5; count++)
    void pool.turnsAt(0)(turn({ cpuDemand: 1 }), never("spinner"));
  void pool.turnsAt(1)(turn(), never("sleeper"));
  void pool.turnsAt(2)(turn({ cpuDemand: 1, previous: { wasCrowded: true } }), never("crowded"));
  for (let ticks = 0; ticks < 200; ticks++) await new Promise(setImmediate);
  expect(started.toSorted()).toEqual(["crowded", "sleeper", ...Array(most).fill("spinner")]);
});
