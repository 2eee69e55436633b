import { expect, test } from "vitest";
import { sleep } from "../../../core/clock.ts";
import { settingsOf } from "../../../core/suite.ts";
import { memoryDut } from "../../../drivers/memory.ts";
import { feup } from "../../../suites/feup/index.ts";
import { parameterOf, SIZE } from "../../../suites/feup/packets.ts";
import { encodeSize } from "../../../suites/feup/sizes.ts";
import { judgeInMemory, reasonsFor, resultOf, rulesWith } from "../../support/memory.ts";
import { quit } from "../variant.ts";
import { losing, receiver, sender } from "./duts.ts";
import { refusing } from "./faulty-receivers.ts";

const SHORT = { skip: ["*.packet-wrap", "*.rej-limit"] };
const troubles = (record) => reasonsFor(record, "fail", "warn", "inconclusive", "error");
const brokenIds = ({ results }) =>
  results
    .filter(({ verdict }) => !["pass", "skip"].includes(verdict))
    .map(({ id, verdict }) => `${verdict} ${id}`);

/** Judges a program in both roles. It speaks `profile` with `set`; the run has `options`. */
async function judgeBoth(programs, { profile = "2017", set = {}, ...options }, asked = {}) {
  const duts = Object.fromEntries(
    Object.entries(programs).map(([role, program]) => [
      role,
      memoryDut(program, settingsOf(feup, profile, set)),
    ]),
  );
  return (await judgeInMemory(feup, "sender", programs.sender, { ...SHORT, ...options, ...asked, duts }))
    .record;
}

/** A receiver that can read the size in one form only. */
const wantingSize = (encoding) =>
  receiver({
    store(keeper) {
      const right = encodeSize(Buffer.concat(this.pieces).length, encoding);
      if (Buffer.compare(right, parameterOf(this.start, SIZE))) quit();
      super.store(keeper);
    },
  });

test.each(["2015", "2017", "2023", "2024", "2025"])(
  "auto finds edition %s in each role alone",
  async (dutProfile) => {
    for (const [role, program] of Object.entries({ sender: sender(), receiver: receiver() })) {
      const { record } = await judgeInMemory(feup, role, program, {
        profile: "auto",
        dutProfile,
        only: ["*.edition", "*.rej"],
      });
      expect([record.profile, troubles(record)]).toEqual([dutProfile, []]);
    }
  },
);

test("another edition fails one rule a role, which names the profile that fits", async () => {
  const record = await judgeBoth({ sender: sender(), receiver: receiver() }, { profile: "2024" });
  expect(brokenIds(record)).toEqual(["fail feup.sender.edition", "fail feup.receiver.edition"]);
  expect(resultOf(record, "edition").cause).toContain("--profile 2024");
});

test("a mix of editions names the settings that fit, and passes with them", async () => {
  const programs = { sender: sender(), receiver: receiver() };
  const mixed = { profile: "2025", set: { packets: "2023" }, only: ["*.edition"] };
  expect(resultOf(await judgeBoth(programs, mixed), "edition").cause).toContain(
    "--set link=2024 --set packets=2023",
  );
  expect(troubles(await judgeBoth(programs, mixed, { set: { link: "2024", packets: "2023" } }))).toEqual([]);
});

test.each(["be2", "le2", "le4", "le8", "ascii"])(
  "a receiver alone is found to want its size as %s",
  async (encoding) => {
    const { record } = await judgeInMemory(feup, "receiver", wantingSize(encoding), {
      only: ["*.duplicate"],
    });
    expect([record.roles[0].dialect.sizeEncoding, troubles(record)]).toEqual([encoding, []]);
  },
);

test.each(["be3", "ascii-nul", "hex"])(
  "a receiver gets its own sender's %s at the first try",
  async (encoding) => {
    const programs = { sender: sender(), receiver: wantingSize(encoding) };
    const record = await judgeBoth(programs, {
      set: { "size-encoding": encoding },
      only: ["*.start-packet"],
    });
    expect(troubles(record)).toEqual([]);
    expect(record.results.find(({ id }) => id === "feup.receiver.clean-transfer").history).toHaveLength(1);
  },
);

test.each([true, false])(
  "a receiver alone is found to want le8, with a NUL after the name: %s",
  async (nul) => {
    const isRefused = (packet) =>
      packet[0] === 1 && (parameterOf(packet, SIZE).length !== 8 || (packet.at(-1) === 0) !== nul);
    const options = { profile: "auto", dutProfile: "2025", only: ["*.disc"] };
    const { record } = await judgeInMemory(feup, "receiver", refusing(isRefused), options);
    expect(record.roles[0].dialect).toMatchObject({ sizeEncoding: "le8", nameEndsInNul: nul });
    expect(troubles(record)).toEqual([]);
  },
);

test("size-encoding fixes the form", async () => {
  const options = { set: { "size-encoding": "be4" }, only: ["*.clean-transfer"] };
  const { record } = await judgeInMemory(feup, "receiver", wantingSize("le4"), options);
  expect(rulesWith(record, "fail")).toEqual(["clean-transfer"]);
});

test("a program with an address and parameter types of its own is judged on all else", async () => {
  const ownTypes = { 0: 1, 1: 2 };
  const programs = {
    sender: sender({
      parametersOf(file) {
        return super.parametersOf(file).map(({ type, value }) => ({ type: ownTypes[type], value }));
      },
      encode(address, code, data) {
        return super.encode(address === 0x03 ? 0x07 : address, code, data);
      },
    }),
    receiver: losing(
      receiver({
        store(keeper) {
          if (!parameterOf(this.start, 2)) quit();
          keeper.store(Buffer.concat(this.pieces));
        },
      }),
      ({ kind, address }) => kind !== "UA" && address !== 0x07,
    ),
  };
  expect(brokenIds(await judgeBoth(programs, {}))).toEqual([
    "fail feup.sender.command-address",
    "fail feup.sender.start-packet",
    "fail feup.receiver.clean-transfer",
    "fail feup.receiver.command-address",
    "warn feup.receiver.optional-name",
  ]);
});

test("a receiver may count on its own sender's modulus, and alone on either legal one", async () => {
  const counting = (modulus) =>
    refusing((packet, { pieces }) => packet[0] === 1 && packet[1] !== pieces.length % modulus);
  const wrap = { only: ["*.packet-wrap"], skip: [] };
  const own = await judgeBoth(
    { sender: sender(), receiver: counting(128) },
    { set: { modulus: "128" }, ...wrap },
  );
  expect(brokenIds(own)).toEqual(["fail feup.sender.packet-wrap"]);
  const foreign = await judgeBoth({ sender: sender(), receiver: counting(100) }, wrap);
  expect(brokenIds(foreign)).toEqual(["fail feup.receiver.packet-wrap"]);
  expect(troubles((await judgeInMemory(feup, "receiver", counting(256), wrap)).record)).toEqual([]);
});

test.each(["sender", "receiver"])("a silent %s fails the clean exchange after few tries", async (role) => {
  const { record } = await judgeInMemory(feup, role, (peer) => sleep(peer.clock, 100_000));
  expect(rulesWith(record, "fail", "warn", "pass")).toEqual(["clean-transfer"]);
  expect(resultOf(record, "clean-transfer").history.length).toBeLessThanOrEqual(4);
});
