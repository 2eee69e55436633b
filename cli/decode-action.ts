import { createReadStream, statSync } from "node:fs";
import { showBytes, toHex } from "../core/bytes.ts";
import { roleOf, settingsOf } from "../core/suite.ts";
import { count, messageOf, printable, shorten } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { decode, type Entry } from "../tools/decode/decode.ts";
import type { InputForm } from "../tools/decode/input.ts";
import { isGood } from "../tools/line/framing.ts";
import { onlookerCodec } from "../tools/line/onlooker.ts";
import { paint } from "./progress.ts";
import { parseSettings } from "./target.ts";

export interface DecodeFlags {
  input?: InputForm;
  role?: string;
  profile?: string;
  set?: string[];
  problems?: boolean;
  json?: boolean;
}

async function* contentOf(path: string | undefined): AsyncGenerator<Uint8Array> {
  if (path === undefined && process.stdin.isTTY) console.error("Paste hex, and end it with Ctrl-D.");
  try {
    if (path !== undefined && !statSync(path, { throwIfNoEntry: false }))
      throw new Error("there is no such file");
    yield* path === undefined ? process.stdin : createReadStream(path);
  } catch (error) {
    throw new UsageError(`cannot read ${path ?? "stdin"}: ${messageOf(error)}.`);
  }
}

/** A capture's comments, less those that only repeat what the decoder says. */
const remarksOf = ({ frame, comments = [] }: Entry): string[] =>
  frame ? comments.slice(1).filter((comment) => !comment.startsWith("problem: ")) : comments;

function textLine(entry: Entry, firstTime = 0): string {
  const { frame, offset, time, direction = "", link = "main" } = entry;
  const place =
    time === undefined
      ? offset.toString(16).padStart(8, "0")
      : `${((time - firstTime) / 1000).toFixed(3).padStart(8)} s  ${direction.padEnd(3)}`;
  const remarks = remarksOf(entry).join("; ");
  const aside = remarks && paint("warn", `(${printable(remarks)})`);
  if (!frame) return `${place}  ${aside}`;
  const { kind, label, bytes, fields = {}, problem } = frame;
  const name = shorten(printable(link === "main" ? label : `${link}: ${label}`), 48).padEnd(20);
  const check =
    kind === "junk" ? paint("warn", "junk") : problem ? paint("fail", "BAD ") : paint("pass", "ok  ");
  const values = Object.entries(fields).map(([key, value]) => `${key}=${value}`);
  const details = printable([values.join(", "), problem].filter(Boolean).join("; "));
  return [place, check, name, paint("dim", showBytes(bytes, 9).padEnd(28)), details, aside]
    .filter(Boolean)
    .join("  ")
    .trimEnd();
}

function jsonLine(entry: Entry): string {
  const { frame, offset, time, direction, link } = entry;
  const remarks = remarksOf(entry);
  const { kind = "remark", label, fields, problem } = frame ?? {};
  const own = frame && { offset, length: frame.bytes.length, ok: isGood(frame), hex: toHex(frame.bytes) };
  return JSON.stringify({
    time,
    direction,
    link,
    kind,
    label,
    fields,
    problem,
    ...own,
    remarks: remarks.length > 0 ? remarks : undefined,
  });
}

type Totals = Record<"good" | "damaged" | "strayBytes", number>;

function summary({ good, damaged, strayBytes }: Totals, profiles: readonly string[]): string {
  const counts = `${count(good + damaged, "frame")}: ${good} good, ${damaged} damaged; ${count(strayBytes, "stray byte")}\n`;
  const mayBeMisread = good === 0 && damaged + strayBytes > 0 && profiles.length > 1;
  const hint = `No frame is good. Is it another --profile (${profiles.join(", ")}) or --input form?\n`;
  return mayBeMisread ? counts + hint : counts;
}

/** Says whether the reader is still there. */
const write = (text: string): Promise<boolean> =>
  new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));

export async function runDecode(
  suiteName: string,
  file: string | undefined,
  flags: DecodeFlags,
): Promise<void> {
  const suite = await loadSuite(suiteName);
  const settings = settingsOf(suite, flags.profile, parseSettings(flags.set));
  const roles = flags.role === undefined ? suite.roles : [roleOf(suite, flags.role)];
  const codec = onlookerCodec(roles, settings);
  const path = file === "-" ? undefined : file;
  const decoding = { name: path ?? "stdin", codec, form: flags.input };
  const totals: Totals = { good: 0, damaged: 0, strayBytes: 0 };
  let firstTime: number | undefined;
  try {
    for await (const entries of decode(contentOf(path), decoding)) {
      let text = "";
      for (const entry of entries) {
        const { frame } = entry;
        firstTime ??= entry.time;
        if (frame?.kind === "junk") totals.strayBytes += frame.bytes.length;
        else if (frame) totals[frame.problem ? "damaged" : "good"]++;
        if (flags.problems && (!frame || isGood(frame))) continue;
        text += `${flags.json ? jsonLine(entry) : textLine(entry, firstTime)}\n`;
      }
      if (text && !(await write(text))) return;
    }
  } finally {
    if (path === undefined) process.stdin.destroy();
  }
  if (!flags.json) await write(summary(totals, Object.keys(suite.profiles)));
}
