// The text of requests and of file information.
import { ascii, concat, latin1 } from "../../core/bytes.ts";
import { quoted } from "../../core/text.ts";

export type FieldValues = Readonly<Record<string, string | number | undefined>>;

export interface FieldList {
  /** By their names in upper case. */
  values: ReadonlyMap<string, string>;
  problem?: string;
}

export const writeFields = (fields: FieldValues): string =>
  Object.entries(fields)
    .map(([name, value]) => (value === undefined ? "" : `${name}=${value};`))
    .join("");

function readFields(text: string): FieldList {
  const values = new Map<string, string>();
  let problem: string | undefined;
  for (const field of text.match(/[^;]*;|[^;]+/g) ?? []) {
    const [, name, value = ""] = /^([^=]*)=([^;]*)/s.exec(field) ?? [];
    if (name) values.set(name.trim().toUpperCase(), value.trim());
    if (!/^[ -~]*$/.test(field)) problem ??= `${quoted(field)} is not all printable ASCII`;
    else if (!name) problem ??= `${quoted(field)} is not NAME=VALUE;`;
    else if (name.endsWith(" ") || value.startsWith(" "))
      problem ??= `${quoted(field)} has a space beside its =`;
    else if (!field.endsWith(";")) problem ??= `${quoted(field)} does not end with ;`;
  }
  return { values, problem };
}

export const decimal = (text: string | undefined): number | undefined =>
  text !== undefined && /^\d+$/.test(text) ? Number(text) : undefined;

/** Keeps a C in a request's options from starting a sender that knows nothing of them. */
export const escapeOptions = (text: string): string => text.replaceAll("#", "##").replaceAll("C", "#c");

/** What stands between a request's brackets. */
export function readOptions(text: string): FieldList {
  if (/^f$/i.test(text)) return { values: new Map([["FILE", ""]]) };
  const list = readFields(text.replace(/#([#c])/g, (_, letter: string) => letter.toUpperCase()));
  if (/^F(;|POS=)/i.test(text)) return { ...list, problem: "its F does not stand alone" };
  const bare = /[C#]/.exec(text.replace(/#[#c]/g, ""));
  return bare ? { ...list, problem: `a ${bare[0]} in its options is not escaped` } : list;
}

export const encodeInfo = (text: string): Uint8Array => concat(ascii(text), [0, 0]);

/** The text of block 0, with as many of `fields` as the receiver's buffer holds. */
export function infoText(size: number, fields: FieldValues, bufferSize: number): string {
  return Object.entries(fields).reduce((text, [name, value]) => {
    const longer = text + writeFields({ [name]: value });
    return encodeInfo(longer).length <= bufferSize ? longer : text;
  }, `${size};`);
}

export interface Info extends FieldList {
  /** The bare number that opens it. */
  size: number | undefined;
}

/** The data of block 0. */
export function readInfo(data: Uint8Array): Info {
  const [text = ""] = latin1(data).split("\0");
  const [opening = "", size] = /^(\d+);/.exec(text) ?? [];
  const { values, problem } = readFields(text.slice(opening.length));
  const isEnded = latin1(data) === `${text}\0\0`;
  return {
    size: decimal(size),
    values,
    problem: !opening
      ? "it does not open with the file's size and ;"
      : isEnded
        ? problem
        : "its text is not followed by exactly two zero bytes",
  };
}

/** The document names no time zone; linkproof reads and writes UTC. */
export const writeDate = (ms: number): string => new Date(ms).toISOString().slice(0, 19);

const DATE = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:\.\d{1,3})?)?)?)?)?)?$/;

/** To the second, from a whole date and time or its leading parts. */
export function readDate(text: string | undefined): number | undefined {
  const [, year, month = "01", day = "01", hour = "00", minute = "00", second = "00"] =
    DATE.exec(text ?? "") ?? [];
  const ms = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}Z`);
  return year && !Number.isNaN(ms) ? ms : undefined;
}
