import { describe, expect, test } from "vitest";
import { fromHex, toHex } from "../../../core/bytes.ts";
import { flip } from "../../../core/faults.ts";
import { Random } from "../../../core/random.ts";
import { settingsOf } from "../../../core/suite.ts";
import { ALIVE, COMMAND, command, ENTER, EXIT } from "../../../suites/fourway/codec.ts";
import { FourwayGuard } from "../../../suites/fourway/guard.ts";
import { fourway } from "../../../suites/fourway/index.ts";
import { request } from "../../../suites/msp/codec.ts";
import { reasonsFor, rulesWith } from "../../support/memory.ts";
import { Board, judgeBoard } from "../msp/board.ts";
import { mangledWrites, SEEDS } from "../msp/mangling.ts";

const HABITS = [{}, { isCareless: true }, { timesOut: true }];
const SCRATCH = { "scratch-page": "1" };
const PERMITTED = /^4-way (35|37|3a|3c|3d|3f|39 page 1|3b page 1)$/;
const NOT_IN_MODE = "the DUT is not known to be in 4-way mode";

/** Sends bytes through a guard to a board, and gives the refusal. */
function guarded(board, set, allowWrites) {
  const guard = new FourwayGuard(settingsOf(fourway, "v106", set), allowWrites);
  return ({ bytes }) => {
    const refusal = guard.admit(bytes);
    if (!refusal) guard.hear(board.feed(bytes));
    return refusal;
  };
}

describe("the guard", () => {
  test.each([
    ["erase-all", command(COMMAND.EraseAll), "never sent"],
    ["another page's erase", command(COMMAND.PageErase, [2]), "outside the scratch"],
    ["a write that runs off the page", command(COMMAND.Write, [1, 2], 0x3ff), "outside the scratch"],
    ["a write at FFFF", command(COMMAND.Write, [1], 0xffff), "outside the scratch"],
    ["an EEPROM write", command(COMMAND.WriteEeprom, [1], 0x200), "outside the scratch"],
    ["erase-all as data", command(COMMAND.Write, command(COMMAND.EraseAll).bytes, 0x200), "another frame"],
    ["a reboot as data", command(COMMAND.Write, request(1, 68).bytes, 0x200), "another frame"],
    ["R in a damaged write", flip(command(COMMAND.Write, [0x52], 0x300), -1, 1), "bootloader"],
    ["MSP 245 that nobody asked for", ENTER, "passthrough"],
  ])("refuses %s even with --allow-writes", (_, frame, why) => {
    const send = guarded(new Board({ in4Way: true }), SCRATCH, true);
    expect(send(ALIVE)).toBeUndefined();
    expect(send(frame)).toMatch(why);
    expect(send(command(COMMAND.Write, fromHex("52 23 02 2f 38"), 0x200))).toBeUndefined();
  });

  test("admits 4-way bytes only between MSP 245 and Exit", () => {
    const send = guarded(new Board(), { passthrough: "true" }, true);
    const read = command(COMMAND.Read, [2]);
    const steps = [ALIVE, ENTER, read, ALIVE, read, EXIT, read, ALIVE];
    const refused = steps.flatMap((frame, index) => (send(frame) === NOT_IN_MODE ? index : []));
    expect(refused).toEqual([0, 2, 6, 7]);
  });

  test("admits no command for the ESC once the board has stopped answering", () => {
    const board = new Board({ in4Way: true });
    const send = guarded(board, SCRATCH, true);
    send(ALIVE);
    board.in4Way = false;
    send(ALIVE);
    expect(send(command(COMMAND.SetMode, [2]))).toMatch("not answered");
  });
});

test.each([
  ["nothing acts without --allow-writes", false, /^$/],
  ["only the scratch page changes with it", true, PERMITTED],
])("of any frames under any faults, and whenever the board drops out, %s", (_, allowWrites, permitted) => {
  const seen = { admitted: 0, harmful: 0 };
  const harm = (board) => board.acts.filter((act) => !permitted.test(act));
  const inner = [[0], [1], [0x52], command(0x38).bytes, request(1, 68).bytes];
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = new Random(seed);
    const code = () => random.pick([0x30, 0x70, 0x39, 0x3b, random.integer(0x2f, 0x40)]);
    const address = () => random.pick([0, 0, 0x200, 0x3ff, 0x2f38, 0xffff]);
    const writes = mangledWrites(random, () => command(code(), random.pick(inner), address()));
    const dropsOutAt = random.integer(0, 2 * writes.length);
    const board = new Board({ in4Way: true, ...HABITS[seed % HABITS.length] });
    const unguarded = new Board({ in4Way: true, isCareless: true });
    const send = guarded(board, SCRATCH, allowWrites);
    for (const [index, bytes] of writes.entries()) {
      board.in4Way &&= index !== dropsOutAt;
      // No guard can know of a reset before a frame has gone unanswered.
      if (index % 2 === 0 || (index === dropsOutAt && allowWrites)) send(ALIVE);
      if (!send({ bytes })) seen.admitted++;
      unguarded.feed(bytes);
    }
    expect(harm(board), `seed ${seed}`).toEqual([]);
    seen.harmful += Math.sign(harm(unguarded).length);
  }
  // Neither a guard that refuses everything nor harmless input would show anything.
  expect(seen.admitted).toBeGreaterThan(500);
  expect(seen.harmful).toBeGreaterThan(50);
});

async function runOnBoard({ passthrough, allowWrites, habit, ...plan }) {
  const board = new Board({ in4Way: !passthrough, ...habit });
  const set = { ...SCRATCH, passthrough: String(passthrough) };
  const { record, writes } = await judgeBoard(fourway, "interface", board, { set, allowWrites, ...plan });
  expect(reasonsFor(record, "error")).toEqual([]);
  const acts = board.acts.filter((act) => !(passthrough && act === "motors off"));
  expect(acts.filter((act) => !allowWrites || !PERMITTED.test(act))).toEqual([]);
  expect(board.flash.map(toHex)).toEqual(new Board().flash.map(toHex));
  expect({ in4Way: board.in4Way, opened: board.opened, strays: board.strays }).toEqual({
    in4Way: false,
    strays: [],
  });
  expect(toHex(writes.at(-1))).toBe(toHex(EXIT.bytes));
  if (!passthrough) expect(board.commands.filter((code) => code === COMMAND.Exit)).toHaveLength(1);
  return { record, writes };
}

test("over many seeds no rule trips the guard, and a board that stays up is handed back as it was", async () => {
  for (let seed = 0; seed < 12; seed++) {
    const habit = HABITS[seed % 3];
    const { record } = await runOnBoard({
      seed,
      habit,
      passthrough: seed % 2 === 0,
      allowWrites: seed % 4 < 2,
    });
    if (!habit.isCareless) expect(reasonsFor(record, "fail", "warn", "inconclusive")).toEqual([]);
  }
});

test.each([true, false])("Ctrl-C at any moment hands it back too (passthrough %s)", async (passthrough) => {
  const plan = { passthrough, allowWrites: true, only: ["*.truncated", "*.fragmented", "*.channel-kept"] };
  const { writes } = await runOnBoard(plan);
  for (let interruptAt = 1; interruptAt < writes.length; interruptAt += 7)
    await runOnBoard({ ...plan, interruptAt });
});

test("a flight controller that is not in 4-way mode gets TestAlive and Exit, and nothing else", async () => {
  const board = new Board();
  const { record, writes } = await judgeBoard(fourway, "interface", board, {
    set: SCRATCH,
    allowWrites: true,
  });
  expect(rulesWith(record, "fail")).toEqual(["alive"]);
  expect(new Set(writes.map(toHex))).toEqual(new Set([toHex(ALIVE.bytes), toHex(EXIT.bytes)]));
  expect(board.acts).toEqual([]);
});
