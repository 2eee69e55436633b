import { expect, test } from "vitest";
import { VirtualClock } from "../../core/clock.ts";
import { attempt } from "../../runner/attempt.ts";

test("a rule that waits for ever on something of its own ends at the limit", async () => {
  const { outcome } = await attempt({
    rule: { id: "a.b.c", run: () => new Promise(() => {}) },
    dut: { traits: {} },
    dialect: {},
    seed: 1,
    clock: new VirtualClock(),
    signal: new AbortController().signal,
  });
  expect(outcome).toMatchObject({ verdict: "inconclusive", message: expect.stringMatching(/still running/) });
});
