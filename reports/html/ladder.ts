import { chunks, fromHex, latin1, showBytes, toHex } from "../../core/bytes.ts";
import type { TranscriptEvent } from "../../core/record.ts";
import { count, shorten } from "../../core/text.ts";
import { timeOf } from "../ladder.ts";
import { type Content, type Markup, markup, markupLines } from "../markup.ts";

/** Rungs that stay in view at either end, and on either side of a fault. */
const CONTEXT = 3;
/** Faults past this many are folded like any other frame. */
const MOST_FAULTS_IN_VIEW = 6;
const SHORTEST_FOLD = 4;
/** How much of a frame is dumped: while the page has room, and after that. */
const DUMPED_BYTES = { whole: 2080, start: 48 };

/** An event, and how often it came in a row. */
interface Rung extends TranscriptEvent {
  times: number;
  until: number;
}

function rungsOf(events: readonly TranscriptEvent[]): Rung[] {
  const rungs: Rung[] = [];
  for (const event of events) {
    const last = rungs.at(-1);
    const keys = ["from", "link", "label", "hex", "fault", "offending"] as const;
    // Repeats that are apart in time show a timer, so each gets its own rung.
    if (last && keys.every((key) => last[key] === event[key]) && event.at - last.until < 20) {
      last.times++;
      last.until = event.at;
    } else rungs.push({ ...event, times: 1, until: event.at });
  }
  return rungs;
}

function hexDump(bytes: Uint8Array, marked: number): Markup {
  const spaced = toHex(bytes).toUpperCase().replace(/../g, "$& ");
  const lines = chunks(bytes, 16).map((line, row) => {
    const cells = spaced.slice(48 * row, 48 * row + 47).padEnd(47);
    const column = 3 * (marked - 16 * row);
    const hex =
      column >= 0 && column < 3 * line.length
        ? markup`${cells.slice(0, column)}<mark>${cells.slice(column, column + 2)}</mark>${cells.slice(column + 2)}`
        : cells;
    const [offset, text] = [(16 * row).toString(16).padStart(4, "0"), latin1(line).replace(/[^ -~]/g, ".")];
    return markup`<span>${offset}  </span>${hex}<span>  ${text}</span>`;
  });
  return markup`<pre>${markupLines(lines)}</pre>`;
}

function frameDetails({ hex = "", length, fields = {}, fault }: Rung, mostBytes: number): Markup {
  const bytes = fromHex(hex.slice(0, 2 * mostBytes));
  const size = length ?? hex.length / 2;
  const changed = Number(/byte (\d+)( changed|$)/.exec(fault ?? "")?.[1] ?? -1);
  const decoded = Object.entries(fields).map(
    ([name, value]) => markup` · ${name} <code>${shorten(String(value), 200)}</code>`,
  );
  const rest = size > bytes.length && markup`<p class="faint">The first ${bytes.length} are shown.</p>`;
  return markup`<div class="frame">${count(size, "byte")}${decoded}${hexDump(bytes, changed)}${rest}</div>`;
}

const cells = (time: Content, middle: Content, side?: Content) =>
  markup`<span>${time}</span><span>${middle}</span><span>${side}</span>`;

function rung(event: Rung, mostBytes: number): Markup {
  const { from, link, label, hex = "", fault, problem, offending, times } = event;
  const time = timeOf(event);
  const name = `${link ? `${link}: ` : ""}${shorten(label, 200)}${times > 1 ? ` × ${times}` : ""}`;
  const remarks = [fault && `Injected fault: ${fault}`, problem, offending && "✗ This breaks the rule"].map(
    (remark) => (remark ? markup`<b>${remark}</b>` : ""),
  );
  const tone = offending ? "fail" : fault ? "warn" : "";
  if (from === "bench")
    return markup`<div class="row ${tone}">${cells(time, [markup`<i>${name}</i>`, remarks])}</div>`;
  const [direction, spoken] = from === "dut" ? ["from-dut", "From the DUT"] : ["to-dut", "To the DUT"];
  const arrow = markup`<span class="arrow ${direction}" title="${spoken}">${name}</span>`;
  const preview = markup`<code>${showBytes(fromHex(hex), 15)}</code>`;
  return markup`<details class="rung ${tone}"><summary class="row">${cells(time, [arrow, remarks], preview)}</summary>${frameDetails(event, mostBytes)}</details>`;
}

/** Which rungs tell the story: both ends, the first faults, and the offending frame. */
function placesInView(rungs: readonly Rung[]): Set<number> {
  const where = (test: (rung: Rung) => unknown) =>
    rungs.flatMap((each, place) => (test(each) ? [place] : []));
  const anchors = [
    ...[0, rungs.length - 1],
    ...where(({ offending, leaving }) => offending || leaving).slice(0, MOST_FAULTS_IN_VIEW),
    ...where(({ fault, problem }) => fault || problem).slice(0, MOST_FAULTS_IN_VIEW),
  ];
  return new Set(
    anchors.flatMap((anchor) => Array.from({ length: 2 * CONTEXT + 1 }, (_, n) => anchor + n - CONTEXT)),
  );
}

/** Draws the ladders of one page. Long stretches are folded, and thinned once the page has grown large. */
export class Ladders {
  private foldedRungsLeft = 3000;
  private readonly bytesLeft = { inView: 192 * 1024, inFolds: 96 * 1024 };

  draw(events: readonly TranscriptEvent[], path: string): Markup {
    const rungs = rungsOf(events);
    const inView = placesInView(rungs);
    const stretches: { isFolded: boolean; rungs: Rung[] }[] = [];
    for (const [place, each] of rungs.entries()) {
      const isFolded = !inView.has(place);
      if (stretches.at(-1)?.isFolded !== isFolded) stretches.push({ isFolded, rungs: [] });
      stretches.at(-1)?.rungs.push(each);
    }
    const rows = stretches.map(({ isFolded, rungs }) =>
      isFolded && rungs.length >= SHORTEST_FOLD
        ? this.fold(rungs, path)
        : rungs.map((each) => this.rung(each, "inView")),
    );
    const heads = cells("", markup`<span>linkproof</span><span>DUT</span>`, "Bytes");
    return markup`<div class="ladder"><div class="row heads">${heads}</div>${rows}</div>`;
  }

  private rung(event: Rung, place: "inView" | "inFolds"): Markup {
    const most = event.offending || this.bytesLeft[place] > 0 ? DUMPED_BYTES.whole : DUMPED_BYTES.start;
    this.bytesLeft[place] -= Math.min(most, (event.hex?.length ?? 0) / 2);
    return rung(event, most);
  }

  private fold(rungs: readonly Rung[], path: string): Markup {
    const frames = (some: readonly Rung[]) => some.reduce((sum, { times }) => sum + times, 0);
    const shown = rungs.slice(0, Math.max(10, Math.min(700, this.foldedRungsLeft)));
    this.foldedRungsLeft -= shown.length;
    const absent = frames(rungs) - frames(shown);
    const rest =
      absent > 0 && markup`<div class="row">${cells("", markup`<i>${absent} more are in ${path}</i>`)}</div>`;
    const summary = cells("", markup`<i>⋮ ${frames(rungs)} more frames</i>`);
    return markup`<details class="fold"><summary class="row">${summary}</summary>${shown.map((each) => this.rung(each, "inFolds"))}${rest}</details>`;
  }
}
