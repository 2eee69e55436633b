import { expect, test } from "vitest";
import * as api from "../api/index.ts";
import { judgeInMemory, resultOf } from "./support/memory.ts";

const rule = (name, more) => ({
  id: `toy.device.${name}`,
  level: "must",
  says: "It holds.",
  source: "None",
  run: async () => {},
  ...more,
});
const toy = (...rules) => api.defineSuite({ name: "toy", roles: [{ name: "device", rules }] });

test("the released names are all still there", () => {
  const released = `ascii byteSetting check choiceSetting concat corrupt crc crc16 crc32 cut decodeAll defineSuite
    durationSetting equal fail faulty flagSetting flip fromHex garbage insert integerSetting isAbout junk latin1 remove
    repeated setUp showBytes skip succeeds sum8 textSetting undecided unwritten xor8`;
  expect(Object.keys(api).sort()).toEqual(released.split(/\s+/).sort());
});

test.each([
  [[], /at least one rule/],
  [[rule("a", { id: "toy.a" })], /is not toy.device.NAME/],
  [[rule("a"), rule("a")], /defined twice/],
  [[rule("a", { level: "may" })], /neither "must" nor "should"/],
  [[rule("clean"), rule("b", { needs: ["claen"] })], /Did you mean "clean"/],
  [[rule("a"), rule("b", { needs: ["c"] }), rule("c", { needs: ["b"] })], /b → c → b/],
])("a wrong suite is refused: %#", (rules, problem) => {
  expect(() => toy(...rules)).toThrow(problem);
});

test("a rule's own bug is an error, never the DUT's failure", async () => {
  const suite = toy(rule("clean"), rule("buggy", { run: async () => undefined.field }));
  const { record } = await judgeInMemory(suite, "device", async () => {});
  expect(resultOf(record, "buggy")).toMatchObject({
    verdict: "error",
    message: expect.stringMatching(/itself broke/),
  });
});
