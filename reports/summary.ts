import type { Result, RunRecord } from "../core/record.ts";
import { printable, shellWord } from "../core/text.ts";
import { VERDICTS } from "../core/verdict.ts";

/** Such as "30 pass, 2 fail". */
export function tally(results: readonly Result[]): string {
  const counts = VERDICTS.map((verdict) => [
    results.filter((result) => result.verdict === verdict).length,
    verdict,
  ]);
  return counts
    .filter(([amount]) => amount)
    .map((pair) => pair.join(" "))
    .join(", ");
}

/** The command that runs one rule again. */
export function rerunCommand({ command, roles }: RunRecord, { id }: Result): string | undefined {
  const role = roles.length > 1 ? ["--role", id.split(".").at(-2) ?? ""] : [];
  return command && printable(["linkproof", ...command, ...role, "--only", id].map(shellWord).join(" "));
}
