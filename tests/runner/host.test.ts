import { expect, test } from "vitest";
import { hostEffects } from "../../runner/host.ts";

const silence = { end: 5000, ms: 1000 };
const effects = (more) =>
  hostEffects({ speed: 20, delays: [], silences: [silence], epilogue: {}, wasMute: false, ...more });

test.for([
  ["no delay", {}, false],
  ["a long delay within it", { delays: [{ end: 4800, ms: 600 }] }, true],
  ["a long delay that reaches into it", { delays: [{ end: 4100, ms: 600 }] }, true],
  ["a long delay before it", { delays: [{ end: 3900, ms: 600 }] }, false],
  ["a short delay within it", { delays: [{ end: 4800, ms: 100 }] }, false],
  ["a program that waited for a core", { epilogue: { starvedMs: 30 } }, true],
  ["no time for any program to react", { speed: 100, silences: [{ end: 5000, ms: 900 }] }, true],
])("a warped silence with %s", ([, evidence, isInDoubt]) => {
  expect(effects(evidence).mayHaveMissed).toBe(isInDoubt);
});

test("a wrong time stands only if it is off by more than twice the worst delay", () => {
  const delays = [{ end: 100, ms: 400 }];
  expect(effects({ delays, marginMs: 900 })).toMatchObject({ stalledMs: 400, isClearOfTiming: true });
  expect(effects({ delays, marginMs: 700 }).isClearOfTiming).toBe(false);
});
