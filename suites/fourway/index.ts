import type { Suite } from "../../core/suite.ts";
import { answerCodec, commandCodec } from "./codec.ts";
import { FourwayGuard } from "./guard.ts";
import { Host } from "./host.ts";
import { Interface } from "./interface.ts";
import { hostRules } from "./rules/host.ts";
import { controlRules } from "./rules/interface-control.ts";
import { framingRules } from "./rules/interface-framing.ts";
import { memoryRules, writeBeforeInit } from "./rules/interface-memory.ts";
import { alive, exit, queryRules } from "./rules/interface-queries.ts";
import { type Dialect, PROFILES, SETTABLE, type Settings } from "./settings.ts";

const dialects = (): Dialect[] => [{ echoesCommand: true }];

export const fourway: Suite<Settings, Dialect> = {
  name: "fourway",
  title: "The BLHeli 4-way interface, through which ESCs are flashed",
  defaultProfile: "v106",
  profiles: PROFILES,
  settable: SETTABLE,
  profileOf: ({ protocolVersion }) =>
    protocolVersion === undefined ? undefined : protocolVersion > 106 ? "current" : "v106",
  roles: [
    {
      name: "interface",
      rules: [alive, ...queryRules, ...framingRules, writeBeforeInit, ...controlRules, ...memoryRules, exit],
      dialects,
      codec: () => answerCodec,
      guard: (settings, allowWrites) => new FourwayGuard(settings, allowWrites),
      reference: ({ wire, settings }) => new Interface(settings).serve(wire(commandCodec)),
    },
    {
      name: "host",
      rules: hostRules,
      commands: "interface",
      dialects,
      codec: () => commandCodec,
      reference: ({ wire, settings }) => new Host(wire(answerCodec), settings).run(() => wire(answerCodec)),
    },
  ],
};
