import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type RunRecord, SCHEMA, type TranscriptRecord } from "../core/record.ts";
import { messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";

const TRANSCRIPT_NAME = /^[\w.-]+\.\d+\.json$/;

/** Finds a transcript by the path that a record gives. */
export type Transcripts = (path: string) => TranscriptRecord | undefined;

/** The folder that holds a run's record and transcripts. */
export class ReportFolder {
  constructor(readonly path: string) {}

  /** Makes the folder, and clears it of an earlier run's transcripts but of nothing else. */
  begin(): void {
    const transcripts = join(this.path, "transcripts");
    try {
      mkdirSync(transcripts, { recursive: true });
      for (const name of readdirSync(transcripts))
        if (TRANSCRIPT_NAME.test(name)) rmSync(join(transcripts, name));
      this.write("report.json", "");
      rmSync(join(this.path, "report.json"));
    } catch (error) {
      throw new UsageError(`cannot write the report to ${this.path}: ${messageOf(error)}.`);
    }
  }

  keep(transcript: TranscriptRecord): string {
    const path = `transcripts/${transcript.id.replace(/[^\w.-]/g, "_")}.${transcript.attempt}.json`;
    writeFileSync(join(this.path, path), JSON.stringify(transcript));
    return path;
  }

  save(record: RunRecord): void {
    this.write("report.json", `${JSON.stringify(record, undefined, 2)}\n`);
  }

  /** Replaces a file in one step, so that a reader never sees half of it. */
  write(name: string, content: string | Uint8Array): void {
    const path = join(this.path, name);
    writeFileSync(`${path}.part`, content);
    renameSync(`${path}.part`, path);
  }

  load(): RunRecord {
    const path = join(this.path, "report.json");
    let record: RunRecord;
    try {
      record = JSON.parse(readFileSync(path, "utf8"));
    } catch (error) {
      throw new UsageError(`cannot read ${path}: ${messageOf(error)}.`);
    }
    if (record?.schema !== SCHEMA)
      throw new UsageError(`${path} is not a record that this linkproof can read.`);
    return record;
  }

  readonly transcripts: Transcripts = (path) => {
    const [folder, name = ""] = path.split("/");
    if (folder !== "transcripts" || !TRANSCRIPT_NAME.test(name)) return undefined;
    try {
      return JSON.parse(readFileSync(join(this.path, folder, name), "utf8"));
    } catch {
      return undefined;
    }
  };
}
