import { expect, test } from "vitest";
import { fail } from "../../../core/verdict.ts";
import { ACK, answerTo, COMMAND, command } from "../../../suites/fourway/codec.ts";
import { fourway } from "../../../suites/fourway/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { judgeInMemory, reasonsFor, resultOf, rulesWith } from "../../support/memory.ts";
import { faultyHosts, faultyInterfaces, handling, host } from "./faulty.ts";

const set = { "scratch-page": "3" };
const { reference } = fourway.roles[0];
const troubles = (record) => reasonsFor(record, "fail", "warn", "inconclusive", "error");

proveRules(
  fourway,
  { interface: faultyInterfaces, host: faultyHosts },
  { interface: { set }, host: { set } },
);

test.each([
  ["c2", "v106", ["address-ffff", "eeprom"]],
  ["atmel", "current", ["clock-low", "page-erase"]],
  ["simonk", "v106", ["clock-low", "page-erase"]],
  ["arm", "current", ["address-ffff", "clock-low", "eeprom"]],
])("an ESC of kind %s is recognised in %s, and skips only %j", async (esc, profile, skipped) => {
  const program = (peer) => reference({ ...peer, settings: { ...peer.settings, esc } });
  const own = { ...set, "scratch-eeprom": "16", "page-size": esc === "arm" ? "1024" : "512" };
  const { record } = await judgeInMemory(fourway, "interface", program, { profile, set: own });
  expect(troubles(record)).toEqual([]);
  expect(rulesWith(record, "skip")).toEqual(skipped);
});

test.each([
  ["pages of another size", [0x06, 0x1f, 0x64, 4], "skip"],
  ["an erase of four pages at once", [0xb5, 0xe8, 0x64, 1], "skip"],
  ["no power", undefined, "inconclusive"],
])("an ESC with %s is not erased", async (_, identity, verdict) => {
  const program = handling(COMMAND.InitFlash, (packet) =>
    answerTo(packet, identity ? ACK.OK : ACK.GENERAL_ERROR, identity),
  );
  const options = { profile: "current", set, only: ["*.page-erase"] };
  const { record, transcripts } = await judgeInMemory(fourway, "interface", program, options);
  const result = resultOf(record, "page-erase");
  expect(result.verdict).toBe(verdict);
  expect(transcripts(result.transcript).events.filter(({ label }) => label.startsWith("PageErase"))).toEqual(
    [],
  );
});

test("--profile auto follows the protocol version", async () => {
  const options = { profile: "auto", dutProfile: "current", only: ["*.init-flash"] };
  const { record } = await judgeInMemory(fourway, "interface", reference, options);
  expect([record.profile, resultOf(record, "init-flash").verdict]).toEqual(["current", "pass"]);
});

test.each([
  [
    "stops at the first failure",
    host({
      worked(packet, answer) {
        return super.worked(packet, answer) || fail({ expected: "", observed: "" });
      },
    }),
  ],
  [
    "reconnects before it repeats",
    host({
      async exchange(packet) {
        const answer = await super.exchange(packet);
        if (!this.worked(packet, answer)) await super.exchange(command(COMMAND.InitFlash));
        return answer;
      },
    }),
  ],
])("a host that %s breaks no rule", async (_, program) => {
  const { record } = await judgeInMemory(fourway, "host", program, { set });
  expect(record.results.map(({ verdict }) => verdict)).toEqual(["pass", "pass", "pass", "pass"]);
});

test("each code in use in the document's table of errors is asked for by a rule, or sent to a host", async () => {
  const answered = { "unknown-command": 0x02, "bad-crc": 0x03, "bad-channel": 0x08, "bad-mode": 0x09 };
  const acksIn = ({ record, transcripts }, rule) =>
    new Set(transcripts(resultOf(record, rule).transcript).events.flatMap(({ fields }) => fields?.ack ?? []));
  const only = Object.keys(answered).map((name) => `*.${name}`);
  const asInterface = await judgeInMemory(fourway, "interface", reference, { only });
  for (const [rule, ack] of Object.entries(answered)) expect(acksIn(asInterface, rule)).toContain(ack);
  const asHost = await judgeInMemory(fourway, "host", fourway.roles[1].reference, {
    set,
    only: ["*.error-reply"],
  });
  expect(acksIn(asHost, "error-reply")).toEqual(new Set([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 15]));
});
