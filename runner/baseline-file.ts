import { existsSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { isScalar, isSeq, parseDocument, Scalar, YAMLSeq } from "yaml";
import { z } from "zod";
import type { RunRecord } from "../core/record.ts";
import { catalogue, type Suite } from "../core/suite.ts";
import { matchesGlob, messageOf } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { BenchError } from "../core/verdict.ts";
import { readTextFile } from "../drivers/text-file.ts";
import { parseYaml } from "../drivers/yaml-file.ts";
import { isBroken, isKnown } from "../reports/baseline.ts";
import { makeFolder } from "../reports/folder.ts";

const VERSION = 1;
const EMPTY = `# Rules that this DUT is known to break. A run fails if one of them passes, or another fails.
schema: ${VERSION}
known:
`;

const versioned = z.looseObject({
  schema: z
    .int()
    .min(1)
    .refine(
      (version) => version <= VERSION,
      `this linkproof reads baselines up to schema ${VERSION}. Upgrade it.`,
    ),
});
const baselineSchema = z.strictObject({ schema: z.int(), known: z.array(z.string().min(1)).nullable() });

/** A YAML list of known failures. */
export class BaselineFile {
  private text: string;

  constructor(
    private readonly path: string,
    private readonly suite: Suite,
    mayBeNew: boolean,
  ) {
    if (!mayBeNew && !existsSync(path))
      throw new UsageError(`${path}: there is no such file. --update-baseline writes it.`);
    this.text = existsSync(path) ? readTextFile(path) : EMPTY;
    if (!/^[\s{]*["']?schema\b/m.test(this.text))
      throw new UsageError(`${path} is not a baseline, which has "schema: ${VERSION}" and a list "known".`);
    parseYaml(this.text, path, versioned);
    this.entries();
  }

  entries(): NonNullable<RunRecord["baseline"]> {
    const known = parseYaml(this.text, this.path, baselineSchema).value.known ?? [];
    const ids = catalogue(this.suite).map(({ id }) => id);
    return {
      file: this.path,
      known,
      unmatched: known.filter((glob) => !ids.some((id) => matchesGlob(glob, id))),
    };
  }

  /** Makes the file agree with a run. Comments stay, and so do entries for rules that the run left out. */
  update(record: RunRecord): void {
    const { known, unmatched } = this.entries();
    const passed = record.results.filter(({ verdict }) => verdict === "pass").map(({ id }) => id);
    const kept = known.filter(
      (glob) => !unmatched.includes(glob) && !passed.some((id) => matchesGlob(glob, id)),
    );
    const remaining = { ...record, baseline: { file: this.path, known: kept, unmatched: [] } };
    const added = record.results
      .filter((result) => (isBroken(result) || result.blockedBy === "set-up") && !isKnown(remaining, result))
      .map(({ id }) => new Scalar(id));
    const document = parseDocument(this.text);
    const before = document.get("known", true);
    const list = isSeq(before) ? before : new YAMLSeq();
    list.items = [
      ...list.items.filter((item) => isScalar(item) && kept.includes(String(item.value))),
      ...added,
    ];
    list.flow = false;
    document.set("known", list);
    this.text = document.toString();
    try {
      makeFolder(dirname(this.path));
      writeFileSync(`${this.path}.part`, this.text);
      renameSync(`${this.path}.part`, this.path);
    } catch (error) {
      throw new BenchError(`cannot write the baseline ${this.path}: ${messageOf(error)}.`);
    }
  }
}
