import { z } from "zod";
import { UsageError } from "../../core/usage.ts";
import { readYamlFile } from "../../drivers/yaml-file.ts";
import { faultSchema } from "./schedule.ts";
import { type ExplorePlan, LARGEST_FILE, type Payload } from "./search.ts";
import type { Trial } from "./trial.ts";

const VERSION = 1;
const VERSION_KEY = "linkproof-replay";
const MOST_FAULTS = 1000;

/** It names no command, port or module: a file from someone else must not choose what runs. */
const replaySchema = z.strictObject({
  [VERSION_KEY]: z.literal(VERSION),
  suite: z.string().regex(/^[\w-]+$/, "must be the name of a suite."),
  role: z.string(),
  profile: z.string(),
  set: z.record(z.string(), z.string()),
  seed: z.int().min(0),
  payload: z.strictObject({ size: z.int().min(1).max(LARGEST_FILE), plain: z.boolean() }),
  faults: z.array(faultSchema.extend({ what: z.string().optional() })).max(MOST_FAULTS),
  observed: z.string().optional(),
});

export type Replay = z.infer<typeof replaySchema>;

export function readReplay(path: string): Replay {
  const version = readYamlFile(path, z.looseObject({})).value[VERSION_KEY];
  if (version === undefined) throw new UsageError(`${path} is no replay file: it has no "${VERSION_KEY}".`);
  if (version !== VERSION)
    throw new UsageError(
      `${path} is of version ${JSON.stringify(version)}, and this linkproof reads version ${VERSION} only.`,
    );
  return readYamlFile(path, replaySchema).value;
}

export function replayText(
  plan: ExplorePlan,
  role: string,
  payload: Payload,
  { applied, failure }: Trial,
): string {
  const replay: Replay = {
    [VERSION_KEY]: VERSION,
    suite: plan.suite.name,
    role,
    profile: plan.profile,
    set: plan.set,
    seed: plan.seed,
    payload,
    faults: applied.map(({ fault, what }) => ({ ...fault, what })),
    observed: failure?.observed,
  };
  return `${JSON.stringify(replay, undefined, 2)}\n`;
}
