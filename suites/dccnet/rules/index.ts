import type { DccnetRule } from "../settings.ts";
import { receive } from "./clean.ts";

export const RULES: DccnetRule[] = [receive];
