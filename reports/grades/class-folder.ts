import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import type { RunRecord } from "../../core/record.ts";
import { ReportFolder } from "../folder.ts";
import { level, readStored, shard } from "../stored.ts";

const CLASS_NAME = "grades.json";
const SUBMISSION_NAME = "submission.json";
/** With this file beside their work, students can rerun a rule as it was graded. */
export const TARGET_NAME = "linkproof.yaml";

export const REVEAL = ["never", "due-date", "published"] as const;

const name = z
  .string()
  .refine((text) => text.split("/").every((part) => !/^\.{0,2}$/.test(part)), "not a folder's name");

const markedRule = z.object({
  id: z.string(),
  level,
  says: z.string(),
  points: z.number().min(0),
  group: z.string().optional(),
  hidden: z.boolean(),
});

const classSchema = z.object({
  schema: z.int(),
  linkproof: z.string(),
  startedAt: z.iso.datetime({ offset: true }),
  suite: z.string(),
  profile: z.string(),
  seed: z.number(),
  shard: shard.optional(),
  rules: z.array(markedRule),
  reveal: z.enum(REVEAL),
  decimalComma: z.boolean(),
  /** The whole class, also in a shard. */
  names: z.array(name),
  /** Those that an interruption left without a result. */
  pending: z.array(name),
  notes: z.array(z.string()),
});

const submissionSchema = z.object({
  schema: z.int(),
  /** A hash of all that its verdicts depend on. */
  fingerprint: z.string(),
  /** Absent if it was built, or needs no build. */
  unbuilt: z.object({ reason: z.string(), output: z.string() }).optional(),
});

export type MarkedRule = z.infer<typeof markedRule>;
export type ClassRecord = z.infer<typeof classSchema>;
export type SubmissionRecord = z.infer<typeof submissionSchema>;
export type Judged = SubmissionRecord & { record: RunRecord };

/** A run's folder that also says which state of a submission was judged. */
export class SubmissionFolder extends ReportFolder {
  override begin(): void {
    for (const file of [SUBMISSION_NAME, "results.json"]) rmSync(join(this.path, file), { force: true });
    super.begin();
  }

  /** The submission's own file comes last, since it marks the work as done. */
  finish({ record, ...submission }: Judged): void {
    this.save(record);
    this.writeJson(SUBMISSION_NAME, submission);
  }

  copyTo(other: SubmissionFolder): void {
    const judged = this.judged();
    other.begin();
    for (const result of judged.record.results) other.copyTranscripts(result, this);
    other.write(TARGET_NAME, readFileSync(join(this.path, TARGET_NAME)));
    other.finish(judged);
  }

  judged(): Judged {
    const submission = readStored(
      join(this.path, SUBMISSION_NAME),
      "a submission's record",
      submissionSchema,
    );
    return { ...submission, record: this.load() };
  }
}

export class ClassFolder extends ReportFolder {
  static isAt(path: string): boolean {
    return existsSync(join(path, CLASS_NAME));
  }

  submission(name: string): SubmissionFolder {
    return new SubmissionFolder(join(this.path, "submissions", name));
  }

  saveClass(record: ClassRecord): void {
    this.writeJson(CLASS_NAME, record);
  }

  loadClass(): ClassRecord {
    return readStored(join(this.path, CLASS_NAME), "a class's record", classSchema);
  }
}
