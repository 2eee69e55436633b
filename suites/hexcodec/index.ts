import type { Suite } from "../../core/suite.ts";
import { ENDINGS, type ExerciseSettings, lineCodec, TIME_LIMIT_MS, timeLimit } from "../exercise/suite.ts";
import type { Dialect } from "./dialogue.ts";
import { Program } from "./program.ts";
import { DOCUMENT, rules } from "./rules.ts";

export const hexcodec: Suite<ExerciseSettings, Dialect> = {
  name: "hexcodec",
  title: "A course exercise: a line of text to hex and back",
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
