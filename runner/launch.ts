import type { ChildProcess } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { createVitest, type Reporter } from "vitest/node";
import type { Result } from "../core/record.ts";
import { Interrupted } from "../core/usage.ts";
import { BenchError } from "../core/verdict.ts";
import type { Target } from "../drivers/target.ts";
import { temporaryFolder } from "../drivers/workspace.ts";

export interface Job {
  target: Target;
  /** The report's folder. */
  out: string;
  command?: string[];
}

declare module "vitest" {
  interface ProvidedContext {
    linkproof: Job & { env: NodeJS.ProcessEnv };
  }
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Has vitest run a job's rules in a process of its own, which leaves the record in the job's folder. */
export async function launch(job: Job, onResult: (result: Result) => void): Promise<void> {
  const problems: string[] = [];
  let interruptedAt: number | undefined;
  const reporter: Reporter = {
    onTestCaseResult(testCase) {
      const result = testCase.meta().linkproof;
      if (result) onResult(result);
      else if (!interruptedAt)
        problems.push(...(testCase.result().errors ?? []).map(({ message }) => message));
    },
    onTestRunEnd(modules, errors) {
      problems.push(
        ...[...modules.flatMap((module) => module.errors()), ...errors].map(({ message }) => message),
      );
    },
  };
  const cache = temporaryFolder();
  const before = SIGNALS.map((signal) => process.listeners(signal));
  const vitest = await createVitest(
    "test",
    {
      config: false,
      root: dirname(fileURLToPath(import.meta.url)),
      include: ["worker.js"],
      exclude: [],
      watch: false,
      cache: false,
      pool: "forks",
      maxConcurrency: 10_000,
      disableConsoleIntercept: true,
      // Built code needs no transforming.
      server: { deps: { external: [/./] } },
      execArgv: ["--max-semi-space-size=4"],
      reporters: [reporter],
      provide: { linkproof: { ...job, env: { ...process.env } } },
    },
    { cacheDir: cache.path, logLevel: "silent", envDir: false },
  );
  const workers: ChildProcess[] = [];
  const onFork = (message: unknown) => {
    const { process: worker } = message as { process: ChildProcess };
    workers.push(worker);
    if (interruptedAt) worker.once("spawn", interrupt);
  };
  subscribe("child_process", onFork);
  const interrupt = () => {
    // A launcher such as npm passes on a Ctrl-C that the terminal has already sent us.
    interruptedAt ??= Date.now();
    const insists = Date.now() - interruptedAt > 1000;
    // Cancelling through vitest would wait for the tests that are running.
    for (const worker of workers) {
      if (insists && worker.connected) worker.disconnect();
      else worker.kill("SIGINT");
    }
  };
  for (const [index, signal] of SIGNALS.entries()) {
    // vitest would exit at once, before the programs are ended and the results written.
    for (const listener of process.listeners(signal))
      if (!before[index]?.includes(listener)) process.off(signal, listener);
    process.on(signal, interrupt);
  }
  try {
    await vitest.start();
  } finally {
    await vitest.close();
    for (const signal of SIGNALS) process.off(signal, interrupt);
    unsubscribe("child_process", onFork);
    await cache.remove();
  }
  if (problems.length > 0 && interruptedAt) throw new Interrupted();
  if (problems.length > 0) throw new BenchError(`linkproof itself broke: ${problems[0]}`);
}
