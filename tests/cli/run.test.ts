import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { listingOf } from "../../cli/listing.ts";
import { givenTarget } from "../../cli/target.ts";
import { resolveTarget } from "../../runner/resolve.ts";
import { SUITES } from "../../suites/index.ts";
import { linkproof, scratchFolders } from "../support/cli.ts";

const folder = scratchFolders();

async function resolve(suite, flags) {
  const given = await givenTarget(suite, flags);
  return resolveTarget(given.suite, given.target, given);
}

function targetFile(text) {
  const path = join(folder(), "t.yaml");
  writeFileSync(path, text);
  return path;
}

const RX = { role: "receiver", exec: "rx" };

test.for([
  ["xmodme", RX, 'unknown suite "xmodme". Did you mean "xmodem"?'],
  ["xmodem", { ...RX, role: "reciever" }, '--role: unknown xmodem role "reciever". Did you mean "receiver"?'],
  ["xmodem", { ...RX, profile: "avr" }, '--profile: unknown xmodem profile "avr". Did you mean "avr350"?'],
  [
    "xmodem",
    { ...RX, set: ["blocksize=16"] },
    '--set: unknown setting "blocksize". Did you mean "block-size"?',
  ],
  ["xmodem", { ...RX, set: ["max-size=big"] }, 'setting max-size: "big" is not a whole number'],
  [
    "xmodem",
    { ...RX, only: ["duplicate"] },
    'matches no rule of this run. Did you mean "xmodem.receiver.duplicate"?',
  ],
  ["xmodem", { ...RX, serial: "/dev/null" }, "two kinds of link"],
  ["xmodem", { ...RX, jobs: "many" }, "--jobs: must be a number"],
  ["xmodem", { role: "receiver" }, "no link was given"],
  ["xmodem", { exec: "rx" }, "--role receiver or --role sender"],
])("wrong usage is named: %#", async ([suite, flags, problem], { expect }) => {
  await expect(resolve(suite, flags)).rejects.toThrow(problem);
});

test("a wrong word in the target file is placed by its line", async ({ expect }) => {
  const target = targetFile("suite: xmodem\nrole: sender\nexec: sx\nset:\n  cancel-rnu: 3\n");
  await expect(resolve(undefined, { target })).rejects.toThrow(
    /t\.yaml:5:3: set\.cancel-rnu: .*"cancel-run"/,
  );
});

test("flags override the file, and each role has its own link", async ({ expect }) => {
  const target = targetFile(
    "suite: xmodem\nseed: 5\nexec: rx\nroles:\n  receiver: {}\n  sender: { connect: 'localhost:1' }\n",
  );
  const duts = (plan) => Object.values(plan.duts).map(({ record }) => record.dut);
  expect(duts(await resolve(undefined, { target }))).toEqual(["rx", "localhost:1"]);
  const overridden = await resolve(undefined, { target, seed: 6, role: "sender", exec: "sx" });
  expect([overridden.seed, ...duts(overridden)]).toEqual([6, "sx"]);
});

describe.concurrent("the built command", () => {
  test("a mistyped flag exits 2 with the nearest one, and nothing runs", async ({ expect }) => {
    const cwd = folder();
    const { code, stderr } = await linkproof(["run", "xmodem", "--quik"], { cwd });
    expect([code, stderr]).toEqual([2, expect.stringContaining("--quick")]);
    expect(existsSync(join(cwd, "linkproof-report"))).toBe(false);
  });

  test("a command that cannot be started is an error, with exit 3", async ({ expect }) => {
    const { code, stdout, record } = await linkproof(
      ["run", "xmodem", "--role", "sender", "--exec", "./absent"],
      { cwd: folder() },
    );
    expect([code, record.results[0].verdict]).toEqual([3, "error"]);
    expect(stdout).toContain("there is no such file");
  });

  test("rules lists every suite as the suite itself does", async ({ expect }) => {
    const suites = await Promise.all(Object.values(SUITES).map((load) => load()));
    const listed = JSON.parse((await linkproof(["rules", "--json"])).stdout);
    expect(listed).toEqual(suites.flatMap((suite) => listingOf(suite).rules));
  });

  test("rules --json gives each rule as its profile has it", async ({ expect }) => {
    const rules = JSON.parse((await linkproof(["rules", "xmodem", "--profile", "pic", "--json"])).stdout);
    expect(rules.find(({ id }) => id === "xmodem.sender.padding")).toMatchObject({
      level: "must",
      source: expect.stringMatching(/PIC/),
    });
    expect(rules.map(({ id }) => id)).not.toContain("xmodem.sender.crc-mode");
  });
});
