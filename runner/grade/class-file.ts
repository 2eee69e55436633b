import { z } from "zod";
import { duration, globs } from "../../drivers/spec-values.ts";
import { type DutSpec, overlay, type Target, targetSchema } from "../../drivers/target.ts";
import { REVEAL } from "../../reports/grades/class-folder.ts";

const dutKeys = targetSchema.shape.roles.unwrap().valueType.shape;
const points = z.number().min(0).max(1e6);

const buildKeys = {
  build: z.string().describe("A shell command that builds a submission, in a copy of its folder."),
  "build-timeout": duration.describe("How long a build may take."),
};

const group = z
  .strictObject({
    name: z.string().min(1).optional(),
    rules: globs,
    each: points.optional(),
    total: points.optional(),
  })
  .refine(({ each, total }) => (each === undefined) !== (total === undefined), "give either each or total.");

const { roles, profile, set } = targetSchema.shape;
const override = z.strictObject({ ...dutKeys, ...buildKeys, roles, profile, set }).partial();

/** The keys that change what is made of the verdicts, but no verdict. */
const markingKeys = {
  points: z
    .array(group)
    .describe("What the rules are worth; a rule counts in the first entry that matches it."),
  hidden: globs.describe("Rules that Gradescope hides from students."),
  reveal: z.enum(REVEAL).describe("When Gradescope shows hidden rules."),
  "decimal-comma": z.boolean().describe("Write the CSV with decimal commas and semicolons."),
};

const gradingKeys = {
  ...buildKeys,
  ...markingKeys,
  provide: z
    .string()
    .min(1)
    .describe("A folder whose files are put into each submission, in place of its own."),
  submissions: z
    .record(z.string(), override)
    .describe("What differs for one submission, by its folder's name."),
};

/** A target file with the keys of grading. */
export const classSchema = targetSchema
  .omit({ baseline: true, "update-baseline": true })
  .extend(z.object(gradingKeys).partial().shape);

export type ClassFile = z.infer<typeof classSchema>;

const NO_BEARING_ON_VERDICTS = ["$schema", "out", "format", "shard", "jobs"];

const keysOf = (value: object, test: (key: string) => boolean) =>
  Object.fromEntries(Object.entries(value).filter(([key]) => test(key)));

/** All that decides one submission's verdicts, beside its files. */
export interface Recipe {
  build?: string;
  buildTimeout: string;
  sandbox: boolean;
  /** With each role spelled out. Any key of a target file that grading does not know is passed on. */
  target: Target;
}

export function recipeFor(file: ClassFile, own: z.infer<typeof override> = {}): Recipe {
  const names = file.role ? [file.role] : Object.keys(file.roles ?? {});
  const specOf = (role?: string): DutSpec => {
    const layers = [file, role && file.roles?.[role], own, role && own.roles?.[role]];
    const specs: DutSpec[] = layers.map((layer) => keysOf(layer || {}, (key) => key in dutKeys));
    return specs.reduce(overlay, { sandbox: true });
  };
  const isForRun = (key: string) =>
    !(key in gradingKeys || key in dutKeys || NO_BEARING_ON_VERDICTS.includes(key));
  return {
    build: own.build ?? file.build,
    buildTimeout: String(own["build-timeout"] ?? file["build-timeout"] ?? "2m"),
    sandbox: own.sandbox ?? file.sandbox ?? true,
    target: {
      ...keysOf(file, isForRun),
      profile: own.profile ?? file.profile,
      set: { ...file.set, ...own.set },
      ...(names.length > 0
        ? { roles: Object.fromEntries(names.map((role) => [role, specOf(role)])) }
        : specOf()),
    },
  };
}
