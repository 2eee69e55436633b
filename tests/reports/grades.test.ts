import { mkdirSync, readdirSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseYaml } from "../../drivers/yaml-file.ts";
import { csvReport } from "../../reports/grades/csv.ts";
import { gradescopeResults } from "../../reports/grades/gradescope.ts";
import { score } from "../../reports/grades/score.ts";
import { BUILD_LIMITS } from "../../runner/grade/build.ts";
import { classSchema, recipeFor } from "../../runner/grade/class-file.ts";
import { copyFiles, cutLinksOut, fingerprint, listFiles } from "../../runner/grade/files.ts";
import { roster } from "../../runner/grade/roster.ts";
import { markingScheme } from "../../runner/grade/scheme.ts";
import { resolveTarget } from "../../runner/resolve.ts";
import { xmodem } from "../../suites/xmodem/index.ts";
import { scratchFolders } from "../support/cli.ts";
import { resultOf } from "../support/memory.ts";
import { id, runOn } from "./runs.ts";

const scratch = scratchFolders();
const [correct, faulty, blocking] = await Promise.all([runOn(), runOn("duplicate"), runOn("bad-check")]);

function schemeOf(yaml) {
  const head = 'role: receiver\nexec: rx\nonly: ["*.duplicate", "*.bad-check", "*.nak-byte", "*.etb"]\n';
  const { value, placeOf } = parseYaml(head + yaml, "class.yaml", classSchema);
  return markingScheme(value, resolveTarget(xmodem, value), placeOf);
}

const rules = schemeOf(`
points:
  - { rules: "*.clean-transfer", each: 4 }
  - { name: Errors, rules: "*", total: 6 }
hidden: "*.bad-check"`);
const course = { rules, reveal: "published", decimalComma: false };

function altered({ record }, name, change) {
  const copy = structuredClone(record);
  Object.assign(resultOf(copy, name), change);
  return { record: copy };
}

describe("the marking scheme", () => {
  test("shares a total among the rules that the profile has and the filters leave", () => {
    expect(rules.map((rule) => [rule.id, rule.points]).sort()).toEqual(
      [
        ["bad-check", 2],
        ["clean-transfer", 4],
        ["duplicate", 2],
        ["nak-byte", 2],
      ].map(([name, points]) => [id(name), points]),
    );
    expect(schemeOf("").map(({ points }) => points)).toEqual([1, 1, 1, 1]);
  });

  test.each([
    ["points: [{ rules: duplicate, each: 1 }]", /class.yaml:4.*Did you mean "xmodem.receiver.duplicate"/],
    ['points: [{ rules: "*", each: 1 }, { rules: "*.eot", each: 5 }]', /earlier entries take all its rules/],
    ['points: [{ rules: "*", each: 1, total: 2 }]', /either each or total/],
    ['hidden: ["*.nothing"]', /hidden: "\*.nothing" matches no rule/],
  ])("refuses %s", (yaml, error) => expect(() => schemeOf(yaml)).toThrow(error));
});

describe("a score", () => {
  const setUp = { verdict: "inconclusive", blockedBy: "set-up" };
  test.each([
    ["all pass", correct, "graded", 10, 0],
    ["a failure", faulty, "graded", 8, 0],
    ["a failure and the rule that it blocks", blocking, "graded", 6, 0],
    ["a warning", altered(correct, "duplicate", { verdict: "warn" }), "graded", 8, 0],
    ["a rule that does not apply", altered(correct, "duplicate", { verdict: "skip" }), "graded", 10, 0],
    ["a set-up that the DUT fails", altered(correct, "duplicate", setUp), "graded", 8, 0],
    [
      "that on a stalled host",
      altered(correct, "duplicate", { ...setUp, history: [{ stalledMs: 900 }] }),
      "flagged",
      8,
      2,
    ],
    ["an undecided rule", altered(correct, "duplicate", { verdict: "inconclusive" }), "flagged", 8, 2],
    ["a bench error", altered(faulty, "nak-byte", { verdict: "error" }), "flagged", 6, 2],
    ["no result", undefined, "not graded", 0, 10],
  ])("with %s", (_, judged, status, earned, unjudged) => {
    expect(score("a", rules, judged)).toMatchObject({ status, earned, unjudged, most: 10 });
  });
});

describe("the CSV", () => {
  const lineOf = (name, judged, options) =>
    csvReport({ ...course, ...options }, [score(name, rules, judged)]).split("\r\n")[1];

  test("has a byte-order mark, and keeps accents, commas and quotes", () => {
    expect(csvReport(course, [])).toMatch(
      /^\ufeff"submission","status","score","max",.*"Errors","xmodem.*\r\n$/,
    );
    expect(lineOf('Joa\u0303o, "Zé"', faulty)).toMatch(/^"João, ""Zé""","graded",8,10,80,8,0,"",4,"pass"/);
  });

  test.each(["=1+1", "+1", "-1", "@SUM(A1)", " =1", "＝1"])("makes no formula of %s", (name) => {
    expect(lineOf(name, correct).startsWith(`"'${name}"`)).toBe(true);
  });

  test("leaves an incomplete score empty", () => {
    expect(lineOf("a", altered(correct, "duplicate", { verdict: "error" }))).toMatch(
      /^"a","flagged",,10,,8,2,"1 rule not judged/,
    );
  });

  test("can have decimal commas", () => {
    const halved = rules.map((rule) => ({ ...rule, points: rule.points / 4 }));
    expect(csvReport({ rules: halved, decimalComma: true }, [score("a.b", halved, correct)])).toContain(
      '"a.b";"graded";2,5;2,5;100;',
    );
  });
});

describe("Gradescope's results", () => {
  const resultsOf = (judged) =>
    JSON.parse(
      JSON.stringify(gradescopeResults(course, score("a", rules, judged), judged, blocking.transcripts)),
    );

  test("add up, and say nothing of a hidden rule where students look", () => {
    const { tests, ...top } = resultsOf(blocking);
    expect([top.score, tests.reduce((sum, each) => sum + each.score, 0)]).toEqual([6, 6]);
    expect(tests.filter(({ visibility }) => visibility !== "visible")).toMatchObject([
      {
        name: "Errors: xmodem.receiver.bad-check",
        status: "failed",
        max_score: 2,
        visibility: "after_published",
      },
    ]);
    expect(JSON.stringify([top, tests.filter(({ visibility }) => visibility === "visible")])).not.toContain(
      "bad-check",
    );
  });

  test("give no zero for what was not judged", () => {
    const results = resultsOf(altered(correct, "duplicate", { verdict: "error" }));
    expect(results).toMatchObject({ score: 10, output: expect.stringContaining("FLAGGED") });
    expect(results.tests.find(({ name }) => name.includes("duplicate"))).not.toHaveProperty("score");
    const broken = correct.record.results.map((result) => ({ ...result, verdict: "error" }));
    expect(resultsOf({ record: { ...correct.record, results: broken } })).not.toHaveProperty("score");
  });
});

describe("a recipe", () => {
  const file = {
    suite: "xmodem",
    build: "make",
    seed: 3,
    out: "x",
    roles: { sender: { exec: "s" }, receiver: { exec: "r" } },
  };

  test("takes a submission's overrides, role by role, and is sandboxed by default", () => {
    const { build, target } = recipeFor(file, { build: "", stdin: "1", roles: { sender: { exec: "odd" } } });
    expect(build).toBe("");
    expect(target.roles).toEqual({
      sender: { exec: "odd", stdin: "1", sandbox: true },
      receiver: { exec: "r", stdin: "1", sandbox: true },
    });
  });

  test("passes on every key that can change a verdict, and no other", () => {
    expect(recipeFor({ ...file, future: 5 }).target).toMatchObject({ future: 5, seed: 3 });
    expect(
      recipeFor({ ...file, out: "y", jobs: 2, shard: "1/2", hidden: "*", submissions: { b: {} } }),
    ).toEqual(recipeFor(file));
  });
});

describe("submissions", () => {
  function tree(files) {
    const root = scratch();
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(join(root, name, ".."), { recursive: true });
      writeFileSync(join(root, name), content);
    }
    return root;
  }

  test("are named by their folders, in order, and what is passed over is said", () => {
    const root = tree({ "g10/src/a": "", "g2/src/a": "", "Joa\u0303o/src/a": "", "late.zip": "" });
    const paths = ["g10/src", "g2/src/", "Joa\u0303o/src", "late.zip", "g2/src"].map((path) =>
      join(root, path),
    );
    const file = { submissions: { "João/src": { build: "own" }, "g3/src": {} } };
    const { submissions, notes } = roster(paths, file, join(root, "out"));
    expect(submissions.map(({ name, recipe }) => [name.normalize(), recipe.build])).toEqual([
      ["g2/src", undefined],
      ["g10/src", undefined],
      ["João/src", "own"],
    ]);
    expect(notes).toEqual([
      expect.stringContaining("late.zip is not a folder"),
      expect.stringContaining('"g3/src" fits no'),
    ]);
    expect(() => roster([root], {}, join(root, "out"))).toThrow(/lies in the submission/);
  });

  test("count as changed by their content, not by dates or Git's files", async () => {
    const hashOf = (root) => fingerprint(listFiles([root], BUILD_LIMITS), "recipe");
    const same = tree({ "a.c": "1", ".git/HEAD": "x" });
    utimesSync(join(same, "a.c"), 5, 5);
    const hashes = await Promise.all(
      [tree({ "a.c": "1" }), same, tree({ "a.c": "2" }), tree({ "b.c": "1" })].map(hashOf),
    );
    expect(hashes.map((hash) => hash === hashes[0])).toEqual([true, true, false, false]);
  });

  test("are copied with the teacher's files on top, and with no link to another's", async () => {
    const [own, other, copy] = [tree({ main: "own" }), tree({ secret: "" }), scratch()];
    writeFileSync(Buffer.from(`${own}/relat\xf3rio`, "latin1"), "");
    symlinkSync(join(other, "secret"), join(own, "stolen"));
    symlinkSync(other, join(own, "src"));
    symlinkSync("main", join(own, "alias"));
    await copyFiles(listFiles([own, tree({ "src/given.h": "" })], BUILD_LIMITS), copy);
    cutLinksOut(copy);
    expect(readdirSync(copy, "latin1").sort()).toEqual(["alias", "main", "relat\xf3rio", "src"]);
    expect([readdirSync(join(copy, "src")), readdirSync(other)]).toEqual([["given.h"], ["secret"]]);
  });
});
