import type { Frame } from "../../core/frame.ts";
import type { Rule, Suite } from "../../core/suite.ts";
import type { Wire } from "../../core/wire.ts";
import { lineCodec } from "./codec.ts";
import { type ExerciseDialect, type ExerciseSettings, TIME_LIMIT_MS, timeLimit } from "./settings.ts";

interface LineExercise {
  name: string;
  title: string;
  document: string;
  rules: readonly Rule<ExerciseSettings, ExerciseDialect>[];
  Program: new (wire: Wire<Frame>) => { run(): Promise<void> };
}

/** The suite of an exercise whose input is complete at a line break. */
export const lineExercise = ({
  name,
  title,
  document,
  rules,
  Program,
}: LineExercise): Suite<ExerciseSettings, ExerciseDialect> => ({
  name,
  title,
  defaultProfile: "standard",
  profiles: { standard: { document, settings: { timeLimit: TIME_LIMIT_MS } } },
  settable: { timeLimit },
  roles: [
    {
      name: "program",
      rules,
      // Some programs read to the end of their input first, and some servers hang up at it.
      dialects: () => [{}, { endsInput: false }],
      codec: () => lineCodec,
      reference: ({ wire }) => new Program(wire(lineCodec)).run(),
    },
  ],
});
