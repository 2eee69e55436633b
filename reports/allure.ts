import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Stage, Status, type TestResult } from "allure-js-commons";
import AllureReporter from "allure-vitest/reporter";
import { createVitest } from "vitest/node";
import type { RunRecord } from "../core/record.ts";
import { printable } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";
import { ciOutcome } from "./baseline.ts";
import { allFacts } from "./facts.ts";
import type { ReportFolder } from "./folder.ts";

declare module "vitest" {
  interface ProvidedContext {
    linkproofReplay: { path: string; record: RunRecord };
  }
}

const STATUSES = {
  passed: Status.PASSED,
  failed: Status.FAILED,
  broken: Status.BROKEN,
  skipped: Status.SKIPPED,
};
/** Labels that would describe the replay, not the run. */
const REPLAY_LABELS = /^(host|thread|package|language|_fallbackTestCaseId)$/;

/** Gives a replayed test the outcome and the times that the rule had in its run. */
function restore(test: TestResult, record: RunRecord): void {
  const result = record.results.find(({ id }) => printable(id) === test.name);
  if (!result) return;
  const { status, message } = ciOutcome(record, result);
  const start = Date.parse(record.startedAt);
  test.status = STATUSES[status];
  test.stage = Stage.FINISHED;
  test.statusDetails =
    result.verdict === "pass" && status === "passed" ? {} : { message: printable(message) };
  test.fullName = test.name;
  test.titlePath = result.id.split(".").slice(0, -1).map(printable);
  test.labels = test.labels.filter(({ name }) => !REPLAY_LABELS.test(name));
  Object.assign(test, { start, stop: start + result.durationMs });
  for (const step of test.steps) Object.assign(step, { start, stop: start });
}

/** Replays a record under vitest, a test per rule, with Allure's reporter listening. */
export async function writeAllureResults(folder: ReportFolder, record: RunRecord): Promise<string> {
  const name = "allure-results";
  folder.clear(name);
  const allure = new AllureReporter({
    resultsDir: resolve(folder.path, name),
    environmentInfo: Object.fromEntries(allFacts(record).map((fact) => fact.map(printable))),
    listeners: [{ beforeTestResultWrite: (test) => restore(test, record) }],
  });
  const cacheDir = mkdtempSync(join(tmpdir(), "lp-"));
  const vitest = await createVitest(
    "test",
    {
      config: false,
      root: dirname(fileURLToPath(import.meta.url)),
      include: ["allure-replay.js"],
      exclude: [],
      watch: false,
      cache: false,
      testTimeout: 0,
      reporters: [allure],
      provide: { linkproofReplay: { path: resolve(folder.path), record } },
    },
    { cacheDir, logLevel: "silent", envDir: false },
  );
  try {
    const { testModules } = await vitest.start();
    const [error] = testModules.flatMap((module) => [
      ...module.errors(),
      ...[...module.children.allTests()].flatMap((test) => test.result().errors ?? []),
    ]);
    if (error) throw new BenchError(`cannot write the Allure results: ${error.message}`);
  } finally {
    await vitest.close();
    rmSync(cacheDir, { recursive: true, force: true });
  }
  return name;
}
