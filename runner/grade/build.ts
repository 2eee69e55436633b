import { parseDuration, seconds } from "../../core/text.ts";
import { BenchError } from "../../core/verdict.ts";
import { Child } from "../../drivers/child.ts";
import type { Limits } from "../../drivers/limits.ts";
import { bubblewrap } from "../../drivers/sandbox.ts";
import { timeLimit, whenAborted } from "../../drivers/time-limit.ts";
import type { SubmissionRecord } from "../../reports/grades/class-folder.ts";
import type { Recipe } from "./class-file.ts";

export const BUILD_LIMITS: Limits = { diskMiB: 512, files: 50_000, memoryMiB: 2048, processes: 256 };

/** What sh, make and the kernel say when this machine is at fault: a tool is missing, or its disk is full. */
const BENCH_TROUBLE =
  /^.*(sh: (line )?\d+: [\w.+-]+: (command )?not found|make(\[\d+\])?: [\w+-]+: No such file or directory(?=\n.*Error 127)|No space left on device|^bwrap: ).*$/m;

/** Builds in `folder`, and says why that failed if it did. */
export async function build(
  recipe: Recipe,
  folder: string,
  signal: AbortSignal,
): Promise<SubmissionRecord["unbuilt"]> {
  if (!recipe.build) return undefined;
  const confinement = recipe.sandbox
    ? bubblewrap({ sandbox: true, ptys: {}, readable: [], writable: [folder] })
    : [];
  const argv = [...confinement, "/bin/sh", "-c", recipe.build];
  const child = await Child.start({ argv, cwd: folder, limits: { ...BUILD_LIMITS, folder } });
  child.stdin.end();
  const ms = parseDuration(recipe.buildTimeout) ?? 0;
  const exit = await Promise.race([child.exit, whenAborted(timeLimit(ms, signal))]);
  const { output = "" } = await child.stop();
  if (child.exceeded) return { reason: `The build went past its limit of ${child.exceeded}.`, output };
  if (!exit) return { reason: `The build did not end within ${seconds(ms)}.`, output };
  if (exit.code === 0) return undefined;
  const trouble = BENCH_TROUBLE.exec(output);
  if (trouble) throw new BenchError(`this machine cannot build it (${trouble[0].slice(0, 200)})`);
  return { reason: `The build failed${exit.code ? ` with exit code ${exit.code}` : ""}.`, output };
}
