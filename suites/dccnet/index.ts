import type { Suite } from "../../core/suite.ts";
import { codecFor } from "./codec.ts";
import { type Dialect, profileOf } from "./dialect.ts";
import { formatOf } from "./format.ts";
import { dialectsAfter } from "./guesses.ts";
import { Node } from "./node.ts";
import { PROFILES } from "./profiles.ts";
import { RULES } from "./rules/index.ts";
import { SETTABLE, type Settings } from "./settings.ts";
import { transfer } from "./transfer.ts";

export const dccnet: Suite<Settings, Dialect> = {
  name: "dccnet",
  title: "DCCNET, a full-duplex stop-and-wait link over TCP",
  defaultProfile: "2018",
  profiles: PROFILES,
  settable: SETTABLE,
  profileOf,
  transfer,
  roles: [
    {
      name: "node",
      rules: RULES,
      dialects: (settings) => [formatOf(settings)],
      dialectsAfter,
      codec: (settings) => codecFor(settings),
      reference: (peer) => new Node(peer).run(),
    },
  ],
};
