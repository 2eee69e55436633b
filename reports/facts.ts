// What was tested, and how, as named values.
import type { RoleRecord, RunRecord } from "../core/record.ts";
import { kebabCase, seconds } from "../core/text.ts";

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

export const roleList = ({ roles }: RunRecord, separator: string): string =>
  roles.map(({ role }) => role).join(separator);

/** All facts in one list; with several roles, each of a DUT's facts names its role. */
export const allFacts = (record: RunRecord, ofRun = runFacts): Fact[] => [
  ["Role", roleList(record, ", ")],
  ...record.roles.flatMap((role) =>
    dutFacts(role).map(
      ([name, value]): Fact => [record.roles.length > 1 ? `${name} (${role.role})` : name, value],
    ),
  ),
  ...ofRun(record),
];

/** The facts in which two runs differ, as "name: old -> new". */
export function changedFacts(a: RunRecord, b: RunRecord, factsOf: (run: RunRecord) => Fact[]): string[] {
  const [before, after] = [new Map(factsOf(a)), new Map(factsOf(b))];
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((name) => before.get(name) !== after.get(name))
    .map((name) => `${name}: ${before.get(name) ?? "none"} -> ${after.get(name) ?? "none"}`);
}
