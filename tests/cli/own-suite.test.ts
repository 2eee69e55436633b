import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { linkproof, scratchFolders } from "../support/cli.ts";

const scratch = scratchFolders();

const SUITE = `
import { check, defineSuite, skip, undecided } from "linkproof";
const rule = (name, run) => ({ id: "own.device." + name, level: "must", says: "x", source: "y", run });
const broken = async () => check(false, { expected: "a", observed: "b" });
const rules = [
  rule("clean", async () => {}),
  rule("broken", broken),
  rule("absent", async () => skip("no such feature")),
  rule("open", async () => undecided("cannot tell")),
];
export default defineSuite({ name: "own", roles: [{ name: "device", rules, reference: broken }] });
`;

test("what a user's suite decides by itself becomes the verdict", async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, "own.ts"), SUITE);
  const { code, record } = await linkproof(["run", "./own.ts", "--exec", "cat"], { cwd });
  expect(record.results.map(({ verdict }) => verdict)).toEqual(["pass", "fail", "skip", "inconclusive"]);
  expect(code).toBe(1);
  expect(await linkproof(["peer", "./own.ts", "--exec", "cat"], { cwd })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Gave up. Expected a; observed b."),
  });
});
