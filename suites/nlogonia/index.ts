import type { Suite } from "../../core/suite.ts";
import { lineCodec } from "../exercise/codec.ts";
import { TIME_LIMIT_MS } from "../exercise/settings.ts";
import { LONGEST_MESSAGE } from "./codec.ts";
import { Program } from "./program.ts";
import { DOCUMENT, rules } from "./rules.ts";
import { type Dialect, SETTABLE, type Settings } from "./settings.ts";

const settings = { timeLimit: TIME_LIMIT_MS, longestTimeLimit: 60_000, maxSize: LONGEST_MESSAGE };

export const nlogonia: Suite<Settings, Dialect> = {
  name: "nlogonia",
  title: "A course exercise: a message from one-character packets, reordered and repeated",
  defaultProfile: "standard",
  profiles: { standard: { document: DOCUMENT, settings } },
  settable: SETTABLE,
  roles: [
    {
      name: "program",
      rules,
      dialects: () => [{}],
      codec: () => lineCodec,
      reference: (peer) => new Program().run(peer),
    },
  ],
};
