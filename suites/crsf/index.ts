import type { Peer, Role, Suite } from "../../core/suite.ts";
import { mspGuard } from "../msp/guard.ts";
import { describingCodec } from "./describe.ts";
import { CrsfGuard } from "./guard.ts";
import { mspLinkAmong } from "./observers.ts";
import { Device } from "./reference/device.ts";
import { Router } from "./reference/router.ts";
import { Sink } from "./reference/sink.ts";
import { Source } from "./reference/source.ts";
import { commandRules } from "./rules/device-commands.ts";
import { cleanPing, linkRules } from "./rules/device-link.ts";
import { readRules } from "./rules/device-reads.ts";
import { writeRules } from "./rules/device-writes.ts";
import { routerRules } from "./rules/router.ts";
import { sinkRules } from "./rules/sink.ts";
import { sourceRules } from "./rules/source.ts";
import { type CrsfRule, type Dialect, PROFILES, SETTABLE, type Settings } from "./settings.ts";

const role = (
  name: string,
  Reference: new (peer: Peer<Settings>) => { run(): Promise<unknown> },
  rules: readonly CrsfRule[],
): Role<Settings, Dialect> => ({
  name,
  rules,
  dialects: () => [{}],
  codec: ({ edition }) => describingCodec(edition),
  // A source and a router have no rule that writes, so the flag opens nothing for them.
  guard: (settings, allowWrites) =>
    new CrsfGuard(settings, allowWrites && rules.some(({ writes }) => writes)),
  async reference(peer) {
    await new Reference(peer).run();
  },
});

/** A sink's further links speak MSP. One that is read through MSP is taken for a flight controller. */
const sinkGuard = (settings: Settings, allowWrites: boolean, link?: string, links: readonly string[] = []) =>
  link ? mspGuard() : new CrsfGuard(settings, allowWrites, mspLinkAmong(links) !== undefined);

export const crsf: Suite<Settings, Dialect> = {
  name: "crsf",
  title: "CRSF, the Crossfire protocol of RC receivers and flight controllers",
  baud: 420_000,
  defaultProfile: "rev07",
  profiles: PROFILES,
  settable: SETTABLE,
  roles: [
    { ...role("source", Source, sourceRules), commands: "sink" },
    { ...role("sink", Sink, sinkRules), guard: sinkGuard },
    role("device", Device, [cleanPing, ...linkRules, ...readRules, ...writeRules, ...commandRules]),
    role("router", Router, routerRules),
  ],
};
