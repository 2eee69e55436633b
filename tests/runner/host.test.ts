import { expect, test } from "vitest";
import { hostEffects } from "../../runner/host.ts";

const silence = { end: 5000, ms: 1000 };
const effects = (more) =>
  hostEffects({ speed: 20, delays: [], silences: [silence], overruns: [], epilogue: {}, ...more });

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

test.for([
  ["on time", [0, 1, 0], undefined],
  ["on a system with coarse timers", Array(138).fill(13), undefined],
  ["with one pause that a port's time-out would notice", [1, 96, 1], 80],
  ["with every pause a little long", Array(138).fill(36), 2760],
])("a frame in pieces, sent %s", ([, overruns, stalledMs]) => {
  expect(effects({ speed: 1, overruns })).toMatchObject({ stalledMs, wasDrawnOut: Boolean(stalledMs) });
});
