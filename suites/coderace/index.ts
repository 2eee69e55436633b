import type { Suite } from "../../core/suite.ts";
import { ENDINGS, type ExerciseSettings, lineCodec, TIME_LIMIT_MS, timeLimit } from "../exercise/suite.ts";
import type { Dialect } from "./answer.ts";
import { Program } from "./program.ts";
import { DOCUMENT, rules } from "./rules.ts";

export const coderace: Suite<ExerciseSettings, Dialect> = {
  name: "coderace",
  title: "A contest task: a vehicle's packet in hex to JSON",
  defaultProfile: "standard",
  profiles: { standard: { document: DOCUMENT, settings: { timeLimit: TIME_LIMIT_MS } } },
  settable: { timeLimit },
  roles: [
    {
      name: "program",
      rules,
      dialects: () => ENDINGS,
      codec: () => lineCodec,
      reference: ({ wire }) => new Program(wire(lineCodec)).run(),
    },
  ],
};
