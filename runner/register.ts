import { afterAll, test } from "vitest";
import type { Result } from "../core/record.ts";
import type { Run } from "./run.ts";

declare module "vitest" {
  interface TaskMeta {
    /** The result of the rule that this test ran. */
    linkproof?: Result;
  }
}

export interface RunHooks {
  onResult?(result: Result): void;
  onEnd?(): void;
}

/** Declares one vitest test per rule of a run. */
export function registerRules(run: Run, { onResult, onEnd }: RunHooks = {}): void {
  afterAll(async () => {
    await run.close();
    onEnd?.();
  }, 0);
  for (const rule of run.rules) {
    test(rule.id, { concurrent: true, timeout: 0 }, async ({ task, skip, signal }) => {
      signal.addEventListener("abort", () => run.interrupt());
      const result = await run.judge(rule);
      task.meta.linkproof = result;
      onResult?.(result);
      if (result.verdict === "skip") skip(result.message);
      if (result.verdict === "pass" || (result.verdict === "warn" && !run.plan.strict)) return;
      throw new Error(`${result.verdict}: ${result.says} ${result.message}`);
    });
  }
}
