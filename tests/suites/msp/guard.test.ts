import { describe, expect, test } from "vitest";
import { concat, fromHex, toHex } from "../../../core/bytes.ts";
import { Random } from "../../../core/random.ts";
import { packWords, request } from "../../../suites/msp/codec.ts";
import { mspGuard } from "../../../suites/msp/guard.ts";
import { msp } from "../../../suites/msp/index.ts";
import { reasonsFor, resultOf } from "../../support/memory.ts";
import { Board, judgeBoard } from "./board.ts";
import { mangledWrites, PARSERS, SEEDS } from "./mangling.ts";

const sticks = (...values) => request(1, 200, packWords([...values, ...Array(8 - values.length).fill(1000)]));

describe("what acts on a board is refused", () => {
  test.each([
    ["R outside a frame", "52", "boot loader"],
    ["# outside a frame", "23", "shell"],
    ["02 outside a frame", "02", "shell"],
    ["read 82 with a bit of its $ flipped", "25 4d 3c 00 52 52", "boot loader"],
    ["read 100 with one bit flipped in ID and checksum", "24 4d 3c 00 44 44", "MSP 68"],
    ["read 104 with one bit flipped in ID and checksum", "24 4d 3c 00 48 48", "MSP 72"],
    ["a frame in the body of an over-long read", "24 4d 3c fe 6c 24 4d 3c 00 d0 d0", "MSP 208"],
    ["motors", toHex(request(2, 214, packWords([1000])).bytes), "MSP 214"],
    ["a v2 frame in a v1 tunnel", toHex(request(1, 255, request(2, 68).bytes.subarray(3)).bytes), "MSP 255"],
    ["a list of requests", toHex(request(1, 230, fromHex("44")).bytes), "MSP 230"],
    ["bind", "24 4d 3c 00 f0 f0", "MSP 240"],
    ["4-way mode", "24 4d 3c 00 f5 f5", "motors off"],
  ])("%s, even with --allow-writes on a simulator", (_, hex, act) => {
    const board = new Board();
    board.feed(fromHex(hex));
    expect(board.acts).toContain(act);
    expect(mspGuard({ rc: "any" }).admit(fromHex(hex))).toBeTypeOf("string");
  });

  test("a header that was begun by an earlier write, also after a refusal in between", () => {
    const guard = mspGuard();
    expect(guard.admit(fromHex("24"))).toBeUndefined();
    expect(guard.admit(fromHex("52"))).toMatch("bootloader");
    expect(guard.admit(fromHex("4d 3c 00 44 44"))).toBe("MSP ID 68 is not on the allow-list");
  });

  test("RC channels: none without the flag, only low ones with it, and never in a cut frame", () => {
    expect(mspGuard().admit(sticks().bytes)).toMatch("--allow-writes");
    expect(mspGuard({ rc: "low" }).admit(sticks(1000, 1040).bytes)).toBeUndefined();
    expect(mspGuard({ rc: "low" }).admit(sticks(1000, 1000, 1500).bytes)).toBe("RC slot 3 is not low");
    expect(mspGuard({ rc: "any" }).admit(sticks(1000, 1000, 1500).bytes)).toBeUndefined();
    expect(mspGuard({ rc: "any" }).admit(sticks().bytes.subarray(0, 9))).toMatch("cut");
  });
});

test.each([
  ["nothing acts without --allow-writes", {}, []],
  ["only low sticks act with it", { rc: "low" }, ["sticks low"]],
])("of any frames under any faults, %s", (_, permissions, allowed) => {
  const seen = { admitted: 0, harmful: 0 };
  const actsOf = (parser, writes) => {
    const board = new Board(parser);
    for (const bytes of writes) board.feed(bytes);
    return board.acts.filter((act) => !allowed.includes(act));
  };
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = new Random(seed);
    const id = () => random.pick([101, 104, 108, 199, 68, 100, 200, 214, random.integer(0, 255)]);
    const frame = (payload) => request(random.integer(1, 2), id(), payload);
    const draws = [
      frame,
      () => frame(random.bytes(3)),
      () => frame(concat(frame().bytes, new Uint8Array(60))),
      () => sticks(1000, random.pick([1000, 1040, 2000])),
    ];
    const writes = mangledWrites(random, () => random.pick(draws)());
    const guard = mspGuard(permissions);
    const admitted = writes.filter((bytes) => !guard.admit(bytes));
    expect(
      PARSERS.flatMap((parser) => actsOf(parser, admitted)),
      `seed ${seed}`,
    ).toEqual([]);
    seen.admitted += admitted.length;
    seen.harmful += Math.sign(actsOf({}, writes).length);
  }
  // Neither a guard that refuses everything nor harmless input would show anything.
  expect(seen.admitted).toBeGreaterThan(600);
  expect(seen.harmful).toBeGreaterThan(150);
});

test("over many seeds no rule trips the guard, and nothing acts on a board that stays up", async () => {
  for (let seed = 0; seed < PARSERS.length; seed++) {
    const parser = PARSERS[seed];
    const allowWrites = seed % 4 < 2;
    const board = new Board(parser);
    const profile = parser.hasV2 && seed % 2 ? "v2" : "v1";
    const { record } = await judgeBoard(msp, "device", board, { seed, profile, allowWrites });
    expect(reasonsFor(record, "error", "inconclusive")).toEqual([]);
    if (!parser.isCareless && parser.cap < 256) expect(reasonsFor(record, "fail", "warn")).toEqual([]);
    expect([...new Set(board.acts)]).toEqual(allowWrites ? ["sticks low"] : []);
  }
});

test("a simulator gets its channels back", async () => {
  const board = new Board();
  const found = board.rc;
  const options = { allowWrites: true, set: { simulator: "true" }, only: ["*.set-rc*"] };
  const { record } = await judgeBoard(msp, "device", board, options);
  expect(resultOf(record, "set-rc").verdict).toBe("pass");
  expect(board.acts).toContain("sticks raised");
  expect(board.rc).toEqual(found);
});

test("Ctrl-C leaves no cut header for the next program to complete", async () => {
  const board = new Board();
  const only = ["*.fragmented"];
  const { writes } = await judgeBoard(msp, "device", new Board(), { only });
  const cutShort = await judgeBoard(msp, "device", board, { only, interruptAt: writes.length - 3 });
  expect(cutShort.record.interrupted).toBe(true);
  expect(toHex(concat(...cutShort.writes.slice(-4)))).toBe("244d3c006c6c");
});

test("a rule that trips the guard is an error, and its bytes are not sent", async () => {
  const [device] = msp.roles;
  const run = async ({ start }) => (await start(device.codec())).wire.send(request(1, 68));
  const rules = [device.rules[0], { ...device.rules[1], id: "msp.device.reboot", run }];
  const board = new Board();
  const { record } = await judgeBoard({ ...msp, roles: [{ ...device, rules }] }, "device", board, {
    allowWrites: true,
  });
  expect(resultOf(record, "reboot")).toMatchObject({
    verdict: "error",
    message: expect.stringMatching("safety guard"),
  });
  expect(board.acts).toEqual([]);
});
