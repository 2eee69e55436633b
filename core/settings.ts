import { hexByte } from "./bytes.ts";
import { kebabCase, parseDuration, quoted, seconds } from "./text.ts";
import { lookUp, UsageError, unknownWord } from "./usage.ts";

/** One value of a profile that `--set` can change. */
export interface Setting<T> {
  about: string;
  /** Throws a UsageError that says what is valid. */
  parse(text: string): T;
  show(value: T): string;
}

/** The settings that users may change; a camelCase key is typed in kebab-case. */
export type Settable<S> = { readonly [K in keyof S]?: Setting<NonNullable<S[K]>> };

function refuse(text: string, valid: string): never {
  throw new UsageError(`${quoted(text)} is not ${valid}.`);
}

export const integerSetting = (about: string, least: number, most: number): Setting<number> => ({
  about,
  parse(text) {
    const value = /^(-?\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : Number.NaN;
    return value >= least && value <= most ? value : refuse(text, `a whole number from ${least} to ${most}`);
  },
  show: String,
});

/** Hex, as the documents write bytes, with or without 0x. */
export const byteSetting = (about: string): Setting<number> => ({
  about,
  parse: (text) =>
    /^(0x)?[\da-f]{1,2}$/i.test(text) ? Number.parseInt(text, 16) : refuse(text, "a byte in hex, such as 7e"),
  show: hexByte,
});

/** The value is in milliseconds. */
export const durationSetting = (about: string): Setting<number> => ({
  about,
  parse(text) {
    const ms = parseDuration(text) ?? 0;
    return ms > 0 && ms <= 3_600_000 ? ms : refuse(text, "a time of at most an hour, such as 500ms or 3s");
  },
  show: seconds,
});

export const choiceSetting = <const T extends string | number>(
  about: string,
  choices: readonly T[],
): Setting<T> => ({
  about: `${about} (${choices.join(", ")})`,
  parse(text) {
    const choice = choices.find((candidate) => String(candidate) === text);
    if (choice === undefined) throw new UsageError(unknownWord("value", text, choices.map(String)));
    return choice;
  },
  show: String,
});

export const flagSetting = (about: string): Setting<boolean> => ({
  about,
  parse: (text) => lookUp("value", text, { true: true, false: false, yes: true, no: false }),
  show: String,
});

export const textSetting = (about: string): Setting<string> => ({ about, parse: String, show: String });

/** The settings by the names that users type. */
export function settingsByName(settable: object): Record<string, { key: string; setting: Setting<unknown> }> {
  const entries: [string, Setting<unknown>][] = Object.entries(settable);
  return Object.fromEntries(entries.map(([key, setting]) => [kebabCase(key), { key, setting }]));
}

export function applySettings<S extends object>(
  base: S,
  settable: Settable<S>,
  typed: Readonly<Record<string, string>>,
): S {
  const known = settingsByName(settable);
  const changes = Object.entries(typed).map(([name, text]) => {
    const { key, setting } = lookUp("setting", name, known);
    try {
      return [key, setting.parse(text)];
    } catch (error) {
      throw error instanceof UsageError ? new UsageError(`setting ${name}: ${error.message}`) : error;
    }
  });
  return { ...base, ...Object.fromEntries(changes) };
}
