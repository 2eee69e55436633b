import type { Result, RunRecord } from "../core/record.ts";
import { type CiOutcome, ciOutcome, unmatchedEntry } from "./baseline.ts";
import { dutFacts, type Fact, runFacts } from "./facts.ts";
import type { Transcripts } from "./folder.ts";
import { type Markup, markup, markupLines, SIGNATURE } from "./markup.ts";
import { roleName } from "./summary.ts";
import { needsDetails, plain, resultDetails } from "./terminal.ts";

interface Case extends CiOutcome {
  name: string;
  type: string;
  ms: number;
  details: string[];
}

const time = (ms: number) => (ms / 1000).toFixed(3);

function totals(cases: readonly Case[]): Markup {
  const having = (status: Case["status"]) => cases.filter((each) => each.status === status).length;
  return markup`tests="${cases.length}" failures="${having("failed")}" errors="${having("broken")}"`;
}

function testCase(suite: string, { name, status, message, type, ms, details }: Case): Markup {
  const text = markupLines(details);
  const output = details.length > 0 && markup`<system-out>${text}</system-out>`;
  const content = {
    passed: output,
    skipped: [markup`<skipped message="${message}"/>`, output],
    failed: markup`<failure message="${message}" type="${type}">${text}</failure>`,
    broken: markup`<error message="${message}" type="${type}">${text}</error>`,
  }[status];
  return markup`    <testcase name="${name}" classname="${suite}" time="${time(ms)}">${content}</testcase>`;
}

function testSuite(record: RunRecord, name: string, facts: Fact[], cases: Case[]): Markup {
  const skipped = cases.filter(({ status }) => status === "skipped").length;
  const ms = cases.reduce((sum, each) => sum + each.ms, 0);
  return markup`  <testsuite name="${name}" ${totals(cases)} skipped="${skipped}" time="${time(ms)}" timestamp="${record.startedAt.slice(0, 19)}">
    <properties>
${markupLines(facts.map(([key, value]) => markup`      <property name="${key}" value="${value}"/>`))}
    </properties>
${markupLines(cases.map((each) => testCase(name, each)))}
  </testsuite>`;
}

/** A test suite per role, with a test case per rule. */
export function junitReport(record: RunRecord, transcripts: Transcripts): string {
  const caseOf = (result: Result): Case => ({
    ...ciOutcome(record, result),
    name: result.id,
    type: result.verdict,
    ms: result.durationMs,
    details: needsDetails(result) ? resultDetails(record, result, transcripts, plain) : (result.notes ?? []),
  });
  const suites = record.roles.map((role) => ({
    name: `${record.suite}.${role.role}`,
    facts: [...dutFacts(role), ...runFacts(record)],
    cases: record.results.filter((result) => roleName(result) === role.role).map(caseOf),
  }));
  const stale = (record.baseline?.unmatched ?? []).map(
    (name): Case => ({
      name,
      status: "failed",
      message: unmatchedEntry(name),
      type: "baseline",
      ms: 0,
      details: [],
    }),
  );
  if (stale.length > 0) suites.push({ name: "baseline", facts: runFacts(record), cases: stale });
  return markup`<?xml version="1.0" encoding="UTF-8"?>
${SIGNATURE}
<testsuites name="linkproof ${record.suite}" ${totals(suites.flatMap(({ cases }) => cases))} time="${time(record.durationMs)}">
${markupLines(suites.map(({ name, facts, cases }) => testSuite(record, name, facts, cases)))}
</testsuites>
`.text;
}
