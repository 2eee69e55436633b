import type { Result, RoleRecord, RunRecord } from "../core/record.ts";
import { count, kebabCase, printable, seconds, shellWord } from "../core/text.ts";
import { VERDICTS, type Verdict } from "../core/verdict.ts";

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
  const role = roles.length > 1 ? ["--role", roleName({ id })] : [];
  return command && printable(["linkproof", ...command, ...role, "--only", id].map(shellWord).join(" "));
}

export const roleName = ({ id }: { id: string }): string => id.split(".").at(-2) ?? "";

export interface Conclusion {
  tone: Verdict;
  headline: string;
  detail: string;
}

/** The answer to "does it conform?". A baseline does not change it. */
export function conclusion({ results, interrupted }: RunRecord): Conclusion {
  const having = (...verdicts: Verdict[]) => results.filter(({ verdict }) => verdicts.includes(verdict));
  const [failed, warned, open] = [having("fail"), having("warn"), having("inconclusive", "error")];
  const judged = having("pass", "fail", "warn");
  const required = judged.filter(({ level }) => level === "must").length;
  const leftOut = results.filter((result) => result.leftOut);
  const are = ({ length }: unknown[]) => (length === 1 ? "is" : "are");
  const detail = [
    interrupted && "The run was interrupted.",
    judged.length === 0 && "No rule was judged.",
    failed.length > 0 && `It breaks ${failed.length} of the ${count(required, "required rule")} judged.`,
    failed.length === 0 &&
      required > 0 &&
      `It breaks none of the ${count(required, "required rule")} judged.`,
    warned.length > 0 && `${count(warned.length, "advised rule")} ${are(warned)} not followed.`,
    open.length > 0 && `${count(open.length, "rule")} could not be decided.`,
    leftOut.length > 0 && `${count(leftOut.length, "rule")} ${are(leftOut)} left out of this run.`,
  ]
    .filter(Boolean)
    .join(" ");
  if (failed.length > 0) return { tone: "fail", headline: "Does not conform", detail };
  if (open.length > 0 || judged.length === 0)
    return { tone: "inconclusive", headline: "Not decided", detail };
  const reservations = [leftOut.length > 0 && " as far as tested", warned.length > 0 && ", with warnings"];
  const headline = `Conforms${reservations.filter(Boolean).join("")}`;
  return { tone: warned.length > 0 ? "warn" : "pass", headline, detail };
}

export const blockedCount = ({ results }: RunRecord, { id }: Result): number =>
  results.filter(({ blockedBy }) => blockedBy === id).length;

/** What to mend, most urgent first: by verdict, then by how many other rules wait on it. */
export function findings(record: RunRecord): Result[] {
  return (["fail", "error", "warn"] as const).flatMap((verdict) =>
    record.results
      .filter((result) => result.verdict === verdict)
      .sort((a, b) => blockedCount(record, b) - blockedCount(record, a)),
  );
}

/** The rules with no finding either way, by reason. */
export function untested({ results }: RunRecord): Map<string, Result[]> {
  const reasons = new Map<string, Result[]>();
  for (const result of results.filter(({ verdict }) => ["skip", "inconclusive", "error"].includes(verdict)))
    reasons.set(result.message, [...(reasons.get(result.message) ?? []), result]);
  return reasons;
}

export type Fact = [name: string, value: string];

function shown(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(shown).join(", ")}]`;
  return value && typeof value === "object" ? `(${pairs(value)})` : String(value);
}

const pairs = (values: object): string =>
  Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${kebabCase(key)}=${shown(value)}`)
    .join(", ");

const stated = (facts: Fact[]) => facts.filter(([, value]) => value);

export const dutFacts = ({ dut, link, details, dialect = {}, warp }: RoleRecord): Fact[] =>
  stated([
    ["DUT", dut],
    ["Link", link],
    ...Object.entries(details).map(
      ([name, value]): Fact => [
        name.replace(/^sha256/, "SHA-256").replace(/^./, (first) => first.toUpperCase()),
        value,
      ],
    ),
    ["Dialect", pairs(dialect)],
    ["Warp", warp ? `its clocks ran ${warp} times faster` : ""],
  ]);

/** What decides the verdicts, beside the DUT. */
export const setUpFacts = (record: RunRecord): Fact[] =>
  stated([
    ["Suite", record.suite],
    ["Profile", record.profile],
    ["Document", record.document],
    ["Settings", pairs(record.settings)],
    ["Seed", String(record.seed)],
    ["Strict", record.strict ? "yes" : ""],
    ["Judged by", `linkproof ${record.linkproof}`],
  ]);

export const dateOf = ({ startedAt }: Pick<RunRecord, "startedAt">): string =>
  `${new Date(startedAt).toISOString().slice(0, 16).replace("T", " ")} UTC`;

export const runFacts = (record: RunRecord): Fact[] =>
  stated([
    ...setUpFacts(record),
    ["Shard", record.shard ? `${record.shard.index} of ${record.shard.count}` : ""],
    ["Date", `${dateOf(record)}, for ${seconds(record.durationMs)}`],
  ]);

/** All facts in one list; with several roles, each of a DUT's facts names its role. */
export const allFacts = (record: RunRecord, ofRun = runFacts): Fact[] => [
  ["Role", record.roles.map(({ role }) => role).join(", ")],
  ...record.roles.flatMap((role) =>
    dutFacts(role).map(
      ([name, value]): Fact => [record.roles.length > 1 ? `${name} (${role.role})` : name, value],
    ),
  ),
  ...ofRun(record),
];
