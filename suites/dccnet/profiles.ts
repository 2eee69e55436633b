import type { Profile } from "../../core/suite.ts";
import { type Format, REPORT_FORMAT, standardFormat } from "./format.ts";
import { RULES } from "./rules/index.ts";
import type { Settings } from "./settings.ts";
import { DOCUMENTS, sourceIn } from "./sources.ts";

function profile(format: Format, changes: Partial<Settings> = {}): Profile<Settings> {
  const sources = RULES.map(({ id, source }) => [
    id.replace("dccnet.", ""),
    { source: sourceIn(format.edition, source) },
  ]);
  return {
    document: DOCUMENTS[format.edition],
    settings: { ...format, payloadSize: 512, resendPeriod: 1000, ...changes },
    rules: Object.fromEntries(sources),
  };
}

export const PROFILES: Record<string, Profile<Settings>> = {
  2017: profile(standardFormat("2017")),
  2018: profile(standardFormat("2018")),
  2019: profile(standardFormat("2019")),
  2024: profile(standardFormat("2024"), { resends: 16 }),
  "2019-report": {
    ...profile(REPORT_FORMAT),
    document: `${DOCUMENTS[2019]}, with the checksum of a student's report on it`,
  },
};
