import { durationSetting } from "../../core/settings.ts";

export interface ExerciseSettings {
  timeLimit: number;
}

export const TIME_LIMIT_MS = 10_000;
export const timeLimit = durationSetting("How long the DUT may take over one input");

export interface ExerciseDialect {
  /** Unless given, the input is ended for a DUT that we start, and left open for one that stays up. */
  endsInput?: boolean;
}
