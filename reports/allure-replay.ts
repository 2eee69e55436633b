// The test file that allure.ts has vitest run. It only describes each rule; allure.ts sets the outcome.
import * as allure from "allure-js-commons";
import { inject, test } from "vitest";
import { fromHex, showBytes } from "../core/bytes.ts";
import type { Result, TranscriptEvent } from "../core/record.ts";
import { printable, shorten } from "../core/text.ts";
import { isBroken } from "./baseline.ts";
import { ReportFolder } from "./folder.ts";
import { excerpt, textLadder, timeOf } from "./ladder.ts";
import { markup } from "./markup.ts";
import { roleName } from "./summary.ts";
import { needsDetails, plain, resultDetails } from "./terminal.ts";

const MOST_STEPS = 40;
const SPEAKERS = { linkproof: "linkproof sends ", dut: "DUT sends ", bench: "" };

const { path, record } = inject("linkproofReplay");
const { transcripts } = new ReportFolder(path);

function stepName({ at, from, label, hex, fault, problem }: TranscriptEvent): string {
  const remarks = [hex && showBytes(fromHex(hex)), fault && `fault: ${fault}`, problem].filter(Boolean);
  const what = [SPEAKERS[from] + shorten(label, 100), ...remarks].join(" · ");
  return printable(`${timeOf({ at })}: ${what}`);
}

async function describeRule(result: Result): Promise<void> {
  const id = printable(result.id);
  await allure.historyId(`${id} ${record.profile}`);
  await allure.testCaseId(id);
  await allure.parentSuite(printable(record.suite));
  await allure.suite(printable(roleName(result)));
  await allure.severity(result.level === "must" ? allure.Severity.CRITICAL : allure.Severity.MINOR);
  await allure.tags(result.level, result.verdict);
  await allure.label("source", printable(result.source));
  await allure.descriptionHtml(markup`<p>${result.says}</p><p>Source: ${result.source}</p>`.text);
  await allure.parameter("profile", printable(record.profile));
  await allure.parameter("seed", String(record.seed), { excluded: true });
}

async function showEvidence(result: Result): Promise<void> {
  const { FAILED, PASSED } = allure.Status;
  for (const [index, attempt] of result.history.entries()) {
    const transcript = transcripts(attempt.transcript);
    if (!transcript) continue;
    const which = result.history.length > 1 ? ` of attempt ${index + 1}` : "";
    const steps = attempt.transcript === result.transcript ? excerpt(transcript.events, MOST_STEPS) : [];
    for (const event of steps) await allure.logStep(stepName(event), event.offending ? FAILED : PASSED);
    await allure.attachment(`Ladder${which}`, textLadder(transcript.events).join("\n"), "text/plain");
    await allure.attachment(`Transcript${which}`, JSON.stringify(transcript), "application/json");
  }
  if (isBroken(result)) await allure.logStep(printable(result.message), FAILED);
  if (needsDetails(result))
    await allure.attachment(
      "Finding",
      resultDetails(record, result, transcripts, plain).join("\n"),
      "text/plain",
    );
}

for (const result of record.results) {
  test(printable(result.id), async () => {
    await describeRule(result);
    await showEvidence(result);
  });
}
