import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ReportFolder } from "../../reports/folder.ts";
import { writeFormats } from "../../reports/formats.ts";
import { ClassFolder } from "../../reports/grades/class-folder.ts";
import { writeGrades } from "../../reports/grades/write.ts";
import { HOSTILE, hostileRun, id, runOn, store } from "../reports/runs.ts";
import { linkproof, ROOT, requireTools, scratchFolders } from "../support/cli.ts";
import { resultOf } from "../support/memory.ts";

const CHROMIUM = "/usr/bin/chromium";
requireTools(CHROMIUM, "tshark");

const run = promisify(execFile);
const scratch = scratchFolders();
const stored = (judged) => ({ ...judged, folder: store(new ReportFolder(scratch()), judged) });
const faulty = stored(await runOn("duplicate", { only: [] }));
const hostile = stored(await hostileRun());

const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--no-sandbox"] });
beforeAll(async () => {
  await writeFormats(faulty.folder, faulty.record, ["html"]);
  const formats = ["junit", "allure", "pcapng"].flatMap((format) => ["--format", format]);
  expect(await linkproof(["report", hostile.folder.path, ...formats])).toMatchObject({ code: 0, stderr: "" });
});
afterAll(() => browser.close());

/** Opens a folder's page. `trouble` gathers its errors, and all that it tries to fetch. */
async function open(folder, { hash = "", ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => trouble.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || trouble.push(request.url()));
  await page.goto(pathToFileURL(join(folder.path, "index.html")) + hash);
  return { page, trouble };
}

const rule = (page, name) => page.locator(`[id="${id(name)}"]`);
const width = (page) => page.evaluate(() => document.documentElement.scrollWidth);
const background = (page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor);

describe("the page in Chromium", () => {
  test.each([
    [1280, 720],
    [360, 740],
  ])("answers on its first screen at %i px, and never scrolls sideways", async (wide, high) => {
    const { page, trouble } = await open(faulty.folder, { viewport: { width: wide, height: high } });
    for (const text of ["Does not conform", "Block 2 was stored twice."])
      expect((await page.getByText(text).first().boundingBox()).y).toBeLessThan(high - 20);
    await page.locator(".first a").click();
    await rule(page, "duplicate").locator(".rung.warn > summary").click();
    expect(await rule(page, "duplicate").locator(".rung.warn").innerText()).toMatch(
      /Injected fault: duplicate[\s\S]*number 2[\s\S]*01 02 FD/,
    );
    expect(await width(page)).toBe(wide);
    expect(trouble).toEqual([]);
  });

  test("is filtered and opened by keyboard, and a link undoes a filter", async () => {
    const { page } = await open(faulty.folder);
    await page.locator(".filter input").first().focus();
    for (const key of ["ArrowRight", "ArrowRight", "Tab", "Enter"]) await page.keyboard.press(key);
    expect(await page.locator(".rule:visible").count()).toBe(1);
    expect(await rule(page, "duplicate").locator(".ladder").isVisible()).toBe(true);
    await page.goto(`${page.url()}#${id("wrap")}`);
    await rule(page, "wrap").locator(".fold > summary").first().click();
    expect(await rule(page, "wrap").locator(".rung:visible").count()).toBeGreaterThan(590);
  });

  test("follows the system's theme and its button, and prints its findings on white", async () => {
    const { page } = await open(faulty.folder, { colorScheme: "dark" });
    const dark = await background(page);
    await page.getByRole("button").click();
    expect(await background(page)).not.toBe(dark);
    await page.getByRole("button").click();
    await page.locator(".filter .pass").click();
    await page.emulateMedia({ media: "print" });
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    expect(await background(page)).toBe("rgb(255, 255, 255)");
    expect(await page.locator(".rule:visible").count()).toBe(faulty.record.results.length);
    expect(await page.locator(".ladder:visible").count()).toBe(1);
    expect(await page.locator(".filter").isVisible()).toBe(false);
  });

  test("shows hostile text as text, and so does the JUnit file", async () => {
    const { page, trouble } = await open(hostile.folder, { hash: `#${id("duplicate")}` });
    expect(await rule(page, "duplicate").locator(".rung.fail .arrow").innerText()).toContain(
      "<script>window.harmed",
    );
    expect([await page.locator("script").count(), await page.locator("img, [onfocus]").count()]).toEqual([
      1, 0,
    ]);
    expect(trouble).toEqual([]);
    const failure = await page.evaluate(
      (xml) => {
        const parsed = new DOMParser().parseFromString(xml, "text/xml");
        return parsed.querySelector("parsererror")
          ? ""
          : parsed.querySelector("failure").getAttribute("message");
      },
      readFileSync(join(hostile.folder.path, "junit.xml"), "utf8"),
    );
    expect(failure).toContain(HOSTILE.slice(0, HOSTILE.indexOf("\x1b")));
  });

  test("of a class leads from a cell to that submission's rule", async () => {
    const folder = new ClassFolder(scratch());
    const names = ["<img src=x> #1?", "João"];
    for (const name of names)
      store(folder.submission(name), faulty).finish({ schema: 1, fingerprint: "", record: faulty.record });
    const rules = faulty.record.results.map((result) => ({ ...result, points: 1, hidden: false }));
    folder.saveClass({ ...faulty.record, rules, names, pending: [], reveal: "never", decimalComma: false });
    await writeGrades(folder);
    const { page, trouble } = await open(folder, { viewport: { width: 360, height: 740 } });
    expect(await page.locator(".broken").innerText()).toMatch(/2 of 2\s+receiver.duplicate/);
    expect(await width(page)).toBe(360);
    await page.locator("td.fail a").first().click();
    await rule(page, "duplicate").locator(".ladder").waitFor();
    expect(await page.locator("h1").innerText()).toBe(names[0]);
    expect(await page.content()).not.toContain("João");
    expect(trouble).toEqual([]);
  });
});

test("tshark reads back a capture's bytes, directions, times and faults", async () => {
  const fields = ["packet_flags_direction", "time_relative", "comment"].flatMap((field) => [
    "-e",
    `frame.${field}`,
  ]);
  const capture = join(hostile.folder.path, `pcapng/${id("duplicate")}.pcapng`);
  const { stdout } = await run("tshark", ["-r", capture, "-T", "json", "-e", "data.data", ...fields]);
  const packets = JSON.parse(stdout).map(({ _source: { layers } }) => layers);
  const { events } = hostile.transcripts(resultOf(hostile.record, "duplicate").transcript);
  expect(
    packets.map((each) => [each["data.data"]?.[0], Number(each["frame.packet_flags_direction"] ?? 0)]),
  ).toEqual(events.map(({ hex, from }) => [hex, { bench: 0, dut: 1, linkproof: 2 }[from]]));
  expect(1000 * packets.at(-1)["frame.time_relative"]).toBeCloseTo(events.at(-1).at - events[0].at, 1);
  expect(packets.map((each) => each["frame.comment"])).toContainEqual(["block 2", "fault: duplicate"]);
});

test("Allure renders the results, with steps, severity, source and transcript", async () => {
  const out = join(scratch(), "allure");
  const allure = join(ROOT, "node_modules/allure/cli.js");
  await run(process.execPath, [allure, "generate", "allure-results", "--output", out], {
    cwd: hostile.folder.path,
  });
  const results = join(out, "data/test-results");
  const tests = readdirSync(results).map((name) => JSON.parse(readFileSync(join(results, name), "utf8")));
  expect(tests).toHaveLength(hostile.record.results.length);
  const [failed, ...others] = tests.filter(({ status }) => status === "failed");
  expect([failed.name, others]).toEqual([id("duplicate"), []]);
  const labels = Object.fromEntries(failed.labels.map(({ name, value }) => [name, value]));
  expect(labels).toMatchObject({
    severity: "critical",
    source: resultOf(hostile.record, "duplicate").source,
  });
  const steps = JSON.stringify(failed.steps);
  expect(steps).toMatch(/linkproof sends block 2.*fault: duplicate.*"Transcript"/);
  expect(steps).not.toContain("\\u001b");
});
