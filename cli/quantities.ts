// Parsers for flags that have no key in the target file.
import { parseDuration, quoted } from "../core/text.ts";
import { lookUp, UsageError } from "../core/usage.ts";

type Parser<T> = (text: string) => T;

const within =
  (
    flag: string,
    valid: string,
    parse: Parser<number | undefined>,
    least: number,
    most: number,
  ): Parser<number> =>
  (text) => {
    const value = parse(text.trim()) ?? Number.NaN;
    if (value >= least && value <= most) return value;
    throw new UsageError(`${flag}: ${quoted(text)} is not ${valid}.`);
  };

export const wholeNumber = (flag: string, least: number, most: number): Parser<number> =>
  within(
    flag,
    `a whole number from ${least} to ${most}`,
    (text) => (/^\d+$/.test(text) ? Number(text) : undefined),
    least,
    most,
  );

/** In milliseconds. A number needs its unit, since a delay of 20 could be meant either way. */
export const time = (flag: string, mostHours = 1): Parser<number> =>
  within(
    flag,
    `a time with its unit, such as 20ms, 3s or 5m, of at most ${mostHours} h`,
    (text) => (/^0+$|\D$/.test(text) ? parseDuration(text) : undefined),
    0,
    mostHours * 3_600_000,
  );

export const rate = (flag: string, most = 1): Parser<number> =>
  within(
    flag,
    `a rate from 0 to ${most}, such as 0.05, 5% or 1e-4`,
    (text) =>
      /^[\d.][\d.e-]*%?$/i.test(text)
        ? Number(text.replace("%", "")) / (text.endsWith("%") ? 100 : 1)
        : undefined,
    0,
    most,
  );

export const oneOf =
  <T extends string>(what: string, choices: readonly T[]): Parser<T> =>
  (text) =>
    lookUp(what, text.trim(), Object.fromEntries(choices.map((choice) => [choice, choice])));

/** Values with commas between them; the flag may be repeated. */
export const listOf =
  <T>(parse: Parser<T>) =>
  (text: string, earlier: T[] = []): T[] => [...new Set([...earlier, ...text.split(",").map(parse)])];
