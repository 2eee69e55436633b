import { ascii, concat, latin1, view } from "../../core/bytes.ts";

/** A big-endian integer, or with no `bits` a text that ends in 00. */
export interface Field {
  readonly name: string;
  readonly bits?: number;
  readonly signed?: boolean;
  readonly range?: readonly [least: number, most: number];
}

export type Layout = readonly Field[];
export type Values = Readonly<Record<string, number | string>>;

export const uint = (name: string, bits = 8, most?: number): Field => ({
  name,
  bits,
  range: most === undefined ? undefined : [0, most],
});

export const int = (name: string, bits: number, limit?: number): Field => ({
  name,
  bits,
  signed: true,
  range: limit === undefined ? undefined : [-limit, limit],
});

export const text = (name: string): Field => ({ name });

/** What is sent in place of a value that is not known. */
export const unknownValue = ({ bits = 0, signed }: Field): number => 2 ** (signed ? bits - 1 : bits) - 1;

interface Unpacked {
  values: Values;
  /** The first field that the bytes do not hold whole. */
  missing?: Field;
  /** What follows the last field. */
  rest: Uint8Array;
}

export function unpack(layout: Layout, bytes: Uint8Array): Unpacked {
  const values: Record<string, number | string> = {};
  let bit = 0;
  for (const field of layout) {
    const { name, bits, signed } = field;
    const end = bits ? bit + bits : 8 * (view(bytes).indexOf(0, bit / 8) + 1);
    if (end === 0 || end > 8 * bytes.length) return { values, missing: field, rest: new Uint8Array(0) };
    if (bits) {
      let value = 0;
      for (; bit < end; bit++) value = 2 * value + (((bytes[bit >> 3] ?? 0) >> (7 - (bit & 7))) & 1);
      values[name] = signed && value >= 2 ** (bits - 1) ? value - 2 ** bits : value;
    } else values[name] = latin1(bytes.subarray(bit / 8, end / 8 - 1));
    bit = end;
  }
  return { values, rest: bytes.subarray(bit / 8) };
}

/** A field that `values` leaves out is zero or empty. */
export function pack(layout: Layout, values: Values): Uint8Array {
  const parts: Uint8Array[] = [];
  let held = 0n;
  let heldBits = 0;
  for (const { name, bits } of layout) {
    if (!bits) parts.push(ascii(`${values[name] ?? ""}\0`));
    else {
      held = (held << BigInt(bits)) | BigInt.asUintN(bits, BigInt(values[name] ?? 0));
      for (heldBits += bits; heldBits >= 8; heldBits -= 8)
        parts.push(Uint8Array.of(Number((held >> BigInt(heldBits - 8)) & 0xffn)));
    }
  }
  return concat(...parts);
}

/** The first field that is outside its range and does not say "unknown". */
export const outOfRange = (layout: Layout, values: Values): Field | undefined =>
  layout.find((field) => {
    const value = values[field.name];
    if (!field.range || typeof value !== "number" || value === unknownValue(field)) return false;
    return value < field.range[0] || value > field.range[1];
  });
