import type { DccnetRule } from "../dialect.ts";
import { damageRules } from "./damage.ts";
import { dataRules } from "./data.ts";
import { endingRules } from "./ending.ts";
import { formatRules } from "./format.ts";
import { receivingRules } from "./receiving.ts";
import { sendingRules } from "./sending.ts";

export const RULES: DccnetRule[] = [
  ...dataRules,
  ...formatRules,
  ...damageRules,
  ...receivingRules,
  ...sendingRules,
  ...endingRules,
];
