/** A Buffer over the same memory, for its searching and integer methods. */
export const view = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export function concat(...parts: (Uint8Array | readonly number[])[]): Uint8Array {
  const whole = Buffer.allocUnsafe(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export const equal = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0;

export const ascii = (text: string): Uint8Array => Buffer.from(text, "latin1");

export const latin1 = (bytes: Uint8Array): string => view(bytes).toString("latin1");

export const toHex = (bytes: Uint8Array): string => view(bytes).toString("hex");

export const fromHex = (text: string): Uint8Array => Buffer.from(text.replace(/\s/g, ""), "hex");

export const hexByte = (value: number): string => value.toString(16).toUpperCase().padStart(2, "0");

const HEX = Array.from({ length: 256 }, (_, byte) => hexByte(byte));

/** Spaced hex for a message; past `most` bytes the middle is left out. */
export function showBytes(bytes: Uint8Array, most = 12): string {
  if (bytes.length <= most) return bytes.reduce((text, byte) => `${text}${text && " "}${HEX[byte]}`, "");
  const tail = Math.floor(most / 3);
  return `${showBytes(bytes.subarray(0, most - tail), most)} … ${showBytes(bytes.subarray(-tail), most)}`;
}

export function chunks(bytes: Uint8Array, size: number): Uint8Array[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

export function commonPrefix(a: Uint8Array, b: Uint8Array): number {
  const most = Math.min(a.length, b.length);
  let length = 0;
  while (length < most && a[length] === b[length]) length++;
  return length;
}

/** Where `actual` first departs from `expected`, in words. */
export function difference(expected: Uint8Array, actual: Uint8Array): string {
  const at = commonPrefix(expected, actual);
  const size =
    actual.length === expected.length ? "" : `${actual.length} bytes instead of ${expected.length}; `;
  const sample = (bytes: Uint8Array) => showBytes(bytes.subarray(at, at + 8));
  if (at === actual.length) return `${size}the rest is missing`;
  if (at === expected.length) return `${size}the surplus starts with ${sample(actual)}`;
  return `${size}byte ${at} on reads ${sample(actual)} instead of ${sample(expected)}`;
}

export const allByteValues = (): Uint8Array => Uint8Array.from({ length: 256 }, (_, value) => value);
