import { byteSetting, durationSetting, integerSetting, type Settable } from "../../core/settings.ts";
import { type ExerciseDialect, type ExerciseSettings, timeLimit } from "../exercise/settings.ts";
import { LONGEST_MESSAGE } from "./codec.ts";

/** Ctrl-D, which a terminal in its default mode turns into the end of input. */
export const END_OF_TRANSMISSION = 0x04;

export interface Settings extends ExerciseSettings {
  longestTimeLimit: number;
  maxSize: number;
  endOfInput?: number;
}

export const SETTABLE: Settable<Settings> = {
  timeLimit,
  longestTimeLimit: durationSetting("How long it may take over the longest message"),
  maxSize: integerSetting("The characters in the longest message", 100, LONGEST_MESSAGE),
  endOfInput: byteSetting("A byte that ends the input on every link"),
};

export interface Dialect extends ExerciseDialect {
  /** It prints more than the message. */
  isTalkative?: boolean;
}
