import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../core/clock.ts";
import { Random } from "../../core/random.ts";
import { roleOf, settingsOf } from "../../core/suite.ts";
import { FAULT_KINDS } from "../../core/transfer.ts";
import { Violation } from "../../core/verdict.ts";
import { memoryDut } from "../../drivers/memory.ts";
import { painter } from "../../reports/terminal.ts";
import { loadSuite } from "../../runner/load-suite.ts";
import { ACK } from "../../suites/xmodem/codec.ts";
import { xmodem } from "../../suites/xmodem/index.ts";
import { Receiver } from "../../suites/xmodem/receiver.ts";
import { readReplay, replayText } from "../../tools/explore/replay-file.ts";
import { headline, trialLines } from "../../tools/explore/report.ts";
import { bursts, drawFaults } from "../../tools/explore/schedule.ts";
import { Explorer } from "../../tools/explore/search.ts";
import { receiversFrom } from "../suites/xmodem/faulty-receivers.ts";
import { scratchFolders } from "../support/cli.ts";
import { judgeInMemory, rulesWith, tamper } from "../support/memory.ts";

const scratch = scratchFolders();
const receiver = receiversFrom(Receiver);

async function explore(suite, roleName, program, { runs = 200, jobs = 1, dut, ...own } = {}) {
  const { profile = suite.defaultProfile } = own;
  const role = roleOf(suite, roleName);
  const duts = { [roleName]: memoryDut(program ?? role.reference, settingsOf(suite, profile), dut) };
  const plan = { suite, profile, set: {}, duts, seed: 1, jobs, clock: new VirtualClock() };
  const explorer = new Explorer(plan, role, new AbortController().signal);
  const clean = await explorer.calibrate();
  const limits = { runs, forMs: Number.POSITIVE_INFINITY, kinds: FAULT_KINDS };
  return { plan, explorer, clean, finding: clean.failure ? undefined : await explorer.search(clean, limits) };
}

const shapeOf = ({ applied }) => applied.map(({ fault }) => `${fault.kind} ${fault.on}`);

/** After it has refused a damaged block, it takes the next intact one for new, whatever its number. */
const trustsTheResend = receiver({
  async onDamage(frame) {
    this.awaitsResend = frame.kind === "block" && !frame.checkHolds;
    await super.onDamage(frame);
  },
  async onRepeat(block) {
    if (this.awaitsResend) this.store(block);
    this.awaitsResend = false;
    await super.onRepeat(block);
  },
  accept(block) {
    this.awaitsResend = false;
    return super.accept(block);
  },
});

describe("a defect that needs two faults in a row", () => {
  test("passes every fixed rule", async () => {
    const { record } = await judgeInMemory(xmodem, "receiver", trustsTheResend);
    expect(rulesWith(record, "fail", "warn", "inconclusive", "error")).toEqual([]);
    expect(rulesWith(record, "pass")).toEqual(expect.arrayContaining(["bad-check", "duplicate"]));
  });

  test("is found, shrunk to those two, and shown again by its replay file", async () => {
    const { plan, explorer, finding } = await explore(xmodem, "receiver", trustsTheResend);
    expect(finding.faultsAtFirst).toBeGreaterThan(2);
    expect(shapeOf(finding.trial).join(", ")).toMatch(/^(drop|corrupt) answer, corrupt frame$/);
    expect(headline(finding.trial)).toBe("the DUT claimed success with wrong data");
    expect(finding.trial.failure.observed).toMatch(/^896 bytes instead of 768/);
    expect(trialLines(finding.trial, painter(false)).join("\n")).toMatch(
      /\|-- block \d -+>\|.*\n.*\^ fault: byte \d+ changed/,
    );

    const path = join(scratch(), "saved.json");
    writeFileSync(path, replayText(plan, "receiver", explorer.payload, finding.trial));
    const { faults } = readReplay(path);
    expect((await explorer.replay(faults)).failure).toEqual(finding.trial.failure);
    for (const fault of faults) expect((await explorer.replay([fault])).failure).toBeUndefined();

    const sideBySide = await explore(xmodem, "receiver", trustsTheResend, { jobs: 4 });
    expect(sideBySide.finding.run).toBe(finding.run);
  });
});

test.each([
  ["xmodem", "standard", "receiver"],
  ["xmodem", "standard", "sender"],
  ["xmodem-ext", "fi", "receiver"],
  ["xmodem-ext", "base", "sender"],
  ["ymodem", "standard", "receiver"],
  ["ymodem", "standard", "sender"],
  ["feup", "2017", "receiver"],
  ["feup", "2025", "sender"],
  ["dccnet", "2019", "node"],
  ["dccnet", "2024", "node"],
])("nothing is found in the reference of %s %s as %s", async (name, profile, role) => {
  const { clean, explorer, finding } = await explore(await loadSuite(name), role, undefined, {
    profile,
    runs: 8,
  });
  expect([clean.failure, finding, explorer.unrepeated]).toEqual([undefined, undefined, []]);
  expect(explorer.runs).toBe(8);
  expect(explorer.faults.get("corrupt")).toBeGreaterThan(0);
});

test("a sender that takes any byte for an ACK is caught with one fault", async () => {
  const wrap = tamper({ input: (bytes) => (bytes[0] === 0x43 ? bytes : ACK.bytes) });
  const { finding } = await explore(xmodem, "sender", undefined, { dut: { wrap } });
  expect(finding.trial.applied).toHaveLength(1);
  expect(finding.trial.failure.expected).toBe("the 768 bytes of its file to arrive");
});

test("a node that never resends is given up on, though the protocol has no limit", async () => {
  const wrap = (link) => {
    const sent = new Set();
    const isResend = (bytes) => bytes.length > 100 && sent.size === sent.add(String(bytes)).size;
    return tamper({ output: (bytes) => (isResend(bytes) ? undefined : bytes) })(link);
  };
  const { finding } = await explore(await loadSuite("dccnet"), "node", undefined, { dut: { wrap } });
  expect(finding.trial.applied.map(({ fault }) => fault.lead)).toEqual(["dut"]);
  expect(finding.trial.failure.observed).toMatch(/the rest is missing|no file/);
  expect(headline(finding.trial)).toBe("the file did not arrive");
});

test("a failure that does not come again is set aside", async () => {
  let starts = 0;
  const flaky = (peer) => (++starts === 3 ? Promise.reject(new Violation({})) : receiver()(peer));
  const { explorer, finding } = await explore(xmodem, "receiver", flaky, { runs: 5 });
  expect(finding).toBeUndefined();
  expect(explorer.unrepeated.map(({ run }) => run)).toEqual([2]);
  expect(explorer.runs).toBe(5);
});

test("a DUT that cannot carry all bytes is explored with text", async () => {
  const sevenBits = receiver({
    store(block) {
      super.store({ ...block, data: block.data.map((byte) => byte & 0x7f) });
    },
  });
  const { explorer, clean, finding } = await explore(xmodem, "receiver", sevenBits, { runs: 3 });
  expect([explorer.payload.plain, clean.failure, finding]).toEqual([true, undefined, undefined]);
});

test("no step gets more faults than the budget, not even from a replay file", async () => {
  const ground = { steps: { linkproof: 7, dut: 3 }, budget: 2, kinds: FAULT_KINDS };
  const sizes = Array.from({ length: 100 }, (_, run) => bursts(drawFaults(new Random(run), ground))).flat();
  expect(new Set(sizes.map(({ length }) => length))).toEqual(new Set([1, 2]));

  const { explorer } = await explore(xmodem, "receiver", undefined, { runs: 0 });
  const done = await explorer.replay(
    Array(20).fill({ lead: "linkproof", step: 2, on: "frame", kind: "drop", seed: 0 }),
  );
  expect([done.applied.length, done.failure]).toEqual([4, undefined]);
});

test("lost answers count against the next block's budget, as they do at a receiver", async () => {
  const { explorer } = await explore(await loadSuite("xmodem-ext"), "sender", undefined, { runs: 0 });
  const twice = (step, on) => Array(2).fill({ lead: "dut", step, on, kind: "drop", seed: 0 });
  const done = await explorer.replay([...twice(2, "answer"), ...twice(3, "frame"), ...twice(4, "frame")]);
  expect([done.applied.map(({ fault }) => fault.step), done.failure]).toEqual([[2, 2, 4, 4], undefined]);
});

describe("a replay file", () => {
  const valid = {
    "linkproof-replay": 1,
    ...{ suite: "xmodem", role: "receiver", profile: "standard", set: {}, seed: 1 },
    payload: { size: 768, plain: false },
    faults: [{ lead: "linkproof", step: 2, on: "frame", kind: "drop", seed: 0 }],
  };
  const read = (content) => {
    const path = join(scratch(), "saved.json");
    writeFileSync(path, Buffer.isBuffer(content) ? content : JSON.stringify(content, undefined, "\t"));
    return readReplay(path);
  };

  test("is read after an editor has saved it as UTF-16", () => {
    expect(read(Buffer.from(`\ufeff${JSON.stringify(valid)}\r\n`, "utf16le"))).toEqual(valid);
  });

  test.each([
    [{ ...valid, "linkproof-replay": 2, more: 1 }, "reads version 1 only"],
    [{ schema: 1, results: [] }, "is no replay file"],
    [
      { ...valid, faults: [{ ...valid.faults[0], kind: "dorp" }] },
      /saved.json:\d+:\d+: faults.0.kind: .*"drop"/,
    ],
    [{ ...valid, payload: { size: 2 ** 31, plain: false } }, "payload.size: must be at most"],
    [{ ...valid, exec: "true" }, 'unknown key "exec"'],
    [{ ...valid, suite: "./suite.js" }, "must be the name of a suite"],
    [Buffer.from('{"linkproof-replay": 1, "fau'), "saved.json:1:"],
  ])("is refused with the cause: %#", (content, cause) => {
    expect(() => read(content)).toThrow(cause);
  });
});
