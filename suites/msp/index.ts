import type { Suite } from "../../core/suite.ts";
import { mspCodec } from "./codec.ts";
import { Controller, controllerCodec } from "./controller.ts";
import { mspGuard } from "./guard.ts";
import { Host } from "./host.ts";
import { framingRules } from "./rules/device-framing.ts";
import { rcRules } from "./rules/device-rc.ts";
import { cleanRequest, replyRules } from "./rules/device-replies.ts";
import { hostRules } from "./rules/host.ts";
import { type Dialect, PROFILES, SETTABLE, type Settings } from "./settings.ts";

const dialects = (): Dialect[] => [{ reads: [], answersAs: "reply", echoesId: true }];

export const msp: Suite<Settings, Dialect> = {
  name: "msp",
  title: "MultiWii Serial Protocol, v1 and v2",
  defaultProfile: "v1",
  profiles: PROFILES,
  settable: SETTABLE,
  roles: [
    {
      name: "device",
      rules: [cleanRequest, ...replyRules, ...framingRules, ...rcRules],
      dialects,
      codec: () => mspCodec,
      guard: ({ simulator }, allowWrites) => mspGuard(allowWrites ? { rc: simulator ? "any" : "low" } : {}),
      reference: ({ wire }) => new Controller().serve(wire(controllerCodec)),
    },
    {
      name: "host",
      rules: hostRules,
      commands: "device",
      dialects,
      codec: () => mspCodec,
      reference: ({ wire, settings }) => new Host(wire(mspCodec), settings).poll(),
    },
  ],
};
