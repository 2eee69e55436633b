import { expect, test } from "vitest";
import { deviation } from "../../core/study.ts";
import { studyPage } from "../../reports/html/study.ts";
import { pointsCsv, runsCsv } from "../../reports/study-tables.ts";
import { loadSuite } from "../../runner/load-suite.ts";
import { EfficiencyStudy } from "../../tools/efficiency/study.ts";

async function study(name, options) {
  const running = new EfficiencyStudy(await loadSuite(name), { frames: 20, repeats: 1, ...options });
  expect(await running.run(new AbortController().signal)).toBeUndefined();
  return running.record;
}

test("XMODEM at 10,000 baud measures what its byte counts give", async () => {
  const record = await study("xmodem", { baud: [10_000], delay: [33], fer: [0, 0.4], sweep: ["fer"] });
  const [clean, noisy] = record.sweeps[0].points;
  // A byte takes 1 ms: 133 for the block, 1 for the ACK and 66 on the way.
  expect(clean.runs[0].ms).toBeCloseTo(20 * 200, 2);
  expect(clean.summary.mean).toBeCloseTo(102.4 / 200, 5);
  expect(clean.summary.formula).toBeCloseTo(1 / (1 + 66 / 133), 5);
  // A damaged block costs a round trip, and the second for which the receiver waits for a quiet line.
  const { damaged, sent, ms } = noisy.runs[0];
  expect(damaged).toBeGreaterThan(5);
  expect(sent).toBe(20 + damaged);
  expect(ms).toBeCloseTo(20 * 200 + damaged * 1200, 1);
  expect(noisy.summary.formula).toBeCloseTo(20 / sent / (1 + 66 / 133), 5);
  expect(pointsCsv(record).split("\n").slice(0, 2)).toEqual([
    "sweep,fer,delay_ms,baud,size_bytes,runs,failed,fer_seen,a,s_mean,s_sd,s_min,s_max,s_formula,s_corrected",
    "fer,0,33,10000,128,1,0,0,0.2481203,0.512,0,0.512,0.512,0.6683417,0.512",
  ]);
  expect(runsCsv(record).split("\n")[1]).toBe("fer,0,33,10000,128,2560,4000,20,20,0,133,1,0.512");
});

test.each([
  ["feup", "2017"],
  ["xmodem", "standard"],
  ["dccnet", "2018"],
  ["dccnet", "2024"],
])("the reference pair of %s %s lies within 5 percent of the corrected formula", async (name, profile) => {
  const lists = { fer: [0.3, 0.6], delay: [10, 150], baud: [38400, 9600], size: [128, 32] };
  const { sweeps } = await study(name, { profile, frames: 12, ...lists });
  expect(sweeps.map(({ factor, points }) => [factor, points.length])).toEqual(
    Object.keys(lists).map((key) => [key, 2]),
  );
  for (const { summary } of sweeps.flatMap(({ points }) => points)) {
    expect(Math.abs(deviation(summary))).toBeLessThan(0.05);
    expect(summary.mean).toBeLessThan(summary.formula);
  }
});

test("errors that would use up a frame's retries go to later frames, so the rate holds", async () => {
  const { sweeps } = await study("feup", { fer: [0.5], sweep: ["fer"], frames: 150, repeats: 2 });
  const { fer, least, most, spread } = sweeps[0].points[0].summary;
  expect(fer).toBeCloseTo(0.5, 1);
  expect(spread).toBeCloseTo((most - least) / Math.SQRT2, 9);
  expect(spread).toBeGreaterThan(0);
});

test("a point at which the time-out is too short fails, and the page says so", async () => {
  const set = { timeout: "100ms", retries: "2" };
  const record = await study("feup", { set, delay: [0, 400], sweep: ["delay"] });
  expect(record.sweeps[0].points.map(({ summary }) => Boolean(summary))).toEqual([true, false]);
  const page = studyPage({ ...record, sender: "./tx <b>" });
  expect(page).toMatch(/Failed at 400 ms: .*no answer to 3 sends/);
  expect(page).toContain("./tx &lt;b&gt;");
  expect(page.match(/<g class="measured"><title>/g)).toHaveLength(1);
  expect(page).not.toMatch(/NaN|Infinity|undefined/);
});

test("a transfer whose data frames are not recognised is not measured", async () => {
  const feup = await loadSuite("feup");
  const isFirst = ({ label }) => label.endsWith("DATA 0");
  const blind = { ...feup, transfer: (settings) => ({ ...feup.transfer(settings), isData: isFirst }) };
  const running = new EfficiencyStudy(blind, { frames: 20, repeats: 1, sweep: ["fer"], fer: [0, 0.1] });
  expect(await running.run(new AbortController().signal)).toContain("--profile");
});

test.each([
  ["msp", {}, "carries no file"],
  ["xmodem", { profile: "1k-g" }, "no stop-and-wait study"],
  ["xmodem", { size: [100] }, "block-size"],
  ["feup", { size: [65535], frames: 1000 }, "over the limit"],
  ["feup", { programs: { sender: { exec: "tx" } } }, "needs {in}"],
  ["feup", { programs: { sender: { exec: "tx {in}" } }, size: [64, 128] }, "needs {size}"],
])("%s with %j is refused before anything runs", async (name, options, cause) => {
  const suite = await loadSuite(name);
  expect(() => new EfficiencyStudy(suite, options)).toThrow(cause);
});
