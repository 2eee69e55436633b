import { concat } from "../../core/bytes.ts";
import type { Edition } from "./editions.ts";
import {
  type Field,
  int,
  type Layout,
  pack,
  text,
  uint,
  unknownValue,
  unpack,
  type Values,
} from "./layout.ts";

export const DATA = {
  float: 8,
  selection: 9,
  string: 10,
  folder: 11,
  info: 12,
  command: 13,
  outOfRange: 127,
} as const;

export const STATUS = {
  ready: 0,
  start: 1,
  progress: 2,
  confirmationNeeded: 3,
  confirm: 4,
  cancel: 5,
  poll: 6,
} as const;

export const CHUNK_BYTES = 56;
const END_OF_CHILDREN = 0xff;

const HEAD: Layout = [uint("parent"), uint("hidden", 1), uint("type", 7), text("name")];
const bounded = (like: Field) => ["value", "min", "max", "default"].map((name) => ({ ...like, name }));
const INTEGERS = [8, 16, 32].flatMap((bits) => [uint("", bits), int("", bits)]);

const BODIES: Readonly<Record<number, Layout>> = {
  ...INTEGERS.map((like) => [...bounded(like), text("unit")]),
  [DATA.float]: [...bounded(int("", 32)), uint("decimal point"), int("step", 32), text("unit")],
  [DATA.selection]: [text("options"), ...bounded(uint("")), text("unit")],
  [DATA.string]: [text("value"), uint("max length")],
  [DATA.folder]: [],
  [DATA.info]: [text("value")],
  [DATA.command]: [uint("value"), uint("timeout"), text("info")],
  [DATA.outOfRange]: [],
};

export interface Parameter {
  number: number;
  parent: number;
  type: number;
  hidden?: boolean;
  name: string;
  /** A command's `value` is its status. */
  values: Values;
  children?: readonly number[];
}

/** A part of an entry. */
export interface Chunk {
  remaining: number;
  data: Uint8Array;
}

/** Whether an entry's first frame is a COMMAND as Rev 07 lists it, with no chunks-remaining byte. */
export const isShortCommand = ([, , third = 0, fourth = 0]: Uint8Array): boolean =>
  (third & 0x7f) === DATA.command && !BODIES[fourth & 0x7f];

export const chunkOf = (payload: Uint8Array, short = false): Chunk =>
  short
    ? { remaining: 0, data: payload.subarray(1) }
    : { remaining: payload[1] ?? 0, data: payload.subarray(2) };

/** What an entry's first bytes say, as far as they go. */
export function headOf(data: Uint8Array): { type?: number; name?: string } {
  const { type, name } = unpack(HEAD, data).values;
  return { type: type === undefined ? undefined : Number(type), name: name?.toString() };
}

/** The field that a write carries. */
export const valueField = (type: number): Layout =>
  (BODIES[type] ?? []).filter(({ name }) => name === "value");

export const holdsValue = (type: number): boolean => type <= DATA.string && type in BODIES;

function bodyOf(type: number, { stringDefault }: Edition, texts: number): Layout | undefined {
  const body = BODIES[type];
  return type === DATA.string && stringDefault && texts > 1 ? body?.toSpliced(1, 0, text("default")) : body;
}

export function packEntry(
  { parent, type, hidden, name, values, children }: Parameter,
  edition: Edition,
): Uint8Array {
  const head = pack(HEAD, { parent, type, hidden: hidden ? 1 : 0, name });
  const list = children && edition.childLists ? [...children, END_OF_CHILDREN] : [];
  return concat(head, pack(bodyOf(type, edition, 2) ?? [], values), list);
}

/** A whole entry as a parameter, or what is wrong with it. */
export function unpackEntry(number: number, data: Uint8Array, edition: Edition): Parameter | string {
  const head = unpack(HEAD, data);
  const [parent, type] = [Number(head.values.parent), Number(head.values.type)];
  const name = String(head.values.name ?? "");
  if (type === DATA.outOfRange) return { number, parent, type, name, values: {} };
  if (head.missing) return `it ends before its ${head.missing.name} does`;
  const texts = head.rest.subarray(0, -1).filter((byte) => byte === 0).length;
  const body = bodyOf(type, edition, texts);
  if (!body) return `its type is ${type}, which no edition defines`;
  const { values, missing, rest } = unpack(body, head.rest);
  if (missing) return `it ends before its ${missing.name} does`;
  const parameter = { number, parent, type, hidden: head.values.hidden === 1, name, values };
  if (type !== DATA.folder || !edition.childLists) return impossibleValue(parameter) ?? parameter;
  const end = rest.indexOf(END_OF_CHILDREN);
  return end < 0
    ? "its list of children does not end in FF"
    : { ...parameter, children: [...rest.subarray(0, end)] };
}

function impossibleValue({ type, values: { value, min, max, options } }: Parameter): string | undefined {
  const [field] = valueField(type);
  if (!field || typeof value !== "number" || value === unknownValue(field)) return undefined;
  if (type === DATA.command) return value > STATUS.poll ? `its status is ${value}` : undefined;
  if (value < Number(min) || value > Number(max)) return `its value ${value} is outside ${min} to ${max}`;
  const choices = options === undefined ? Infinity : String(options).split(";").length;
  return value >= choices ? `its value ${value} is past its ${choices} options` : undefined;
}
