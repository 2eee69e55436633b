import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Result, RunRecord, TranscriptRecord } from "../core/record.ts";
import { messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { SIGNATURE } from "./markup.ts";
import { readStored, recordSchema, transcriptSchema } from "./stored.ts";

const RECORD_NAME = "report.json";

/** The subfolders that we fill, with the names that our files in them have. */
const OWN_FILES = {
  transcripts: /^[\w.-]+\.\d+\.json$/,
  pcapng: /^[\w-]+\.[\w.-]+\.pcapng$/,
  "allure-results": /^([\da-f-]{36}-(result|container|attachment|globals)\.\w+|environment\.properties)$/,
};

/** Finds a transcript by the path that a record gives. */
export type Transcripts = (path: string) => TranscriptRecord | undefined;

export const fileNameOf = (id: string): string => id.replace(/[^\w.-]/g, "_");

/** Node's recursive mkdir never returns where a parent exists but takes no new folder, as /proc does. */
export function makeFolder(path: string): void {
  if (existsSync(path)) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // Another shard may have just made it.
    if (!existsSync(path)) throw error;
  }
}

/** The folder that holds a run's record, its transcripts, and the reports made of them. */
export class ReportFolder {
  constructor(readonly path: string) {}

  /** A stored run, named by its folder or by its record's file. */
  static open(path: string): { folder: ReportFolder; record: RunRecord } {
    const isRecord = basename(path).endsWith(".json") && !existsSync(join(path, RECORD_NAME));
    const folder = new ReportFolder(isRecord ? dirname(path) : path);
    return { folder, record: folder.load(isRecord ? basename(path) : RECORD_NAME) };
  }

  /** Makes the folder, and clears it of an earlier run's files but of nothing else. */
  begin(): void {
    try {
      makeFolder(join(this.path, "transcripts"));
      for (const subfolder of ["transcripts", "pcapng", "allure-results"] as const) this.clear(subfolder);
      for (const path of ["index.html", "junit.xml", "summary.md"].map((name) => join(this.path, name)))
        if (existsSync(path) && readFileSync(path, "utf8").includes(SIGNATURE.text)) rmSync(path);
      this.write(RECORD_NAME, "");
      rmSync(join(this.path, RECORD_NAME));
    } catch (error) {
      throw error instanceof UsageError ? error : this.unwritable(error);
    }
  }

  clear(subfolder: keyof typeof OWN_FILES): void {
    const path = join(this.path, subfolder);
    for (const name of existsSync(path) ? readdirSync(path) : [])
      if (OWN_FILES[subfolder].test(name)) rmSync(join(path, name));
  }

  keep(transcript: TranscriptRecord): string {
    const path = `transcripts/${fileNameOf(transcript.id)}.${transcript.attempt}.json`;
    writeFileSync(join(this.path, path), JSON.stringify(transcript));
    return path;
  }

  copyTranscripts({ history }: Result, from: ReportFolder): void {
    for (const attempt of history) {
      const transcript = from.transcripts(attempt.transcript);
      if (transcript) this.keep(transcript);
    }
  }

  save(record: RunRecord): void {
    this.writeJson(RECORD_NAME, record);
  }

  writeJson(name: string, value: object): void {
    this.write(name, `${JSON.stringify(value, undefined, 2)}\n`);
  }

  /** Replaces a file in one step, so that a reader never sees half of it. */
  write(name: string, content: string | Uint8Array): void {
    const path = join(this.path, name);
    try {
      makeFolder(dirname(path));
      writeFileSync(`${path}.part`, content);
      renameSync(`${path}.part`, path);
    } catch (error) {
      throw this.unwritable(error);
    }
  }

  load(name = RECORD_NAME): RunRecord {
    return readStored(join(this.path, name), "a run's record", recordSchema);
  }

  /** A record may be passed on without its transcripts, so a missing one is no error. A damaged one is. */
  readonly transcripts: Transcripts = (path) => {
    const [folder, name = ""] = path.split("/");
    const file = join(this.path, "transcripts", name);
    if (folder !== "transcripts" || !OWN_FILES.transcripts.test(name) || !existsSync(file)) return undefined;
    return readStored(file, "a transcript", transcriptSchema);
  };

  private unwritable(error: unknown): UsageError {
    return new UsageError(`cannot write the report to ${this.path}: ${messageOf(error)}.`);
  }
}
