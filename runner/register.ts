import { afterAll, test } from "vitest";
import type { Result } from "../core/record.ts";
import { printable } from "../core/text.ts";
import type { Transcripts } from "../reports/folder.ts";
import { excerpt, textLadder } from "../reports/ladder.ts";
import type { Run } from "./run.ts";

declare module "vitest" {
  interface TaskMeta {
    /** The result of the rule that this test ran. */
    linkproof?: Result;
  }
}

function testFailure(result: Result, transcripts: Transcripts): Error {
  const { verdict, says, source, message, cause } = result;
  const facts = [`${verdict}: ${says}`, `Source: ${source}`, message, ...(cause ? [`Cause: ${cause}`] : [])];
  const events = excerpt(transcripts(result.transcript ?? "")?.events ?? []);
  const error = new Error(
    [...facts.map(printable), ...(events.length > 0 ? textLadder(events) : [])].join("\n"),
  );
  // Where in linkproof the verdict was reached says nothing about the DUT.
  error.stack = error.message;
  return error;
}

/** Declares one vitest test per rule of a run; `onEnd` is called once its DUTs are closed. */
export function registerRules(run: Run, transcripts: Transcripts, onEnd: () => Promise<void> | void): void {
  afterAll(async () => {
    await run.close();
    await onEnd();
  }, 0);
  for (const rule of run.rules) {
    test(rule.id, { concurrent: true, timeout: 0 }, async ({ task, skip, signal, annotate }) => {
      signal.addEventListener("abort", () => run.interrupt());
      const result = await run.judge(rule);
      task.meta.linkproof = result;
      if (result.verdict === "skip") skip(printable(result.message));
      if (result.verdict === "warn" && !run.plan.strict) await annotate(printable(result.message), "warning");
      else if (result.verdict !== "pass") throw testFailure(result, transcripts);
    });
  }
}
