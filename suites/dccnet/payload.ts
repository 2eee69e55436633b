import { concat, view } from "../../core/bytes.ts";
import type { Random } from "../../core/random.ts";
import { encode, frameImage, type Packet } from "./codec.ts";
import { type Format, isStuffed, layoutOf, needsEscape, onWire, SOF, standardFormat } from "./format.ts";

/** A prime, so that no two frames of a usual size are alike. */
const PATTERN_BYTES = 251;

/** Whether a payload of `size` bytes, with no escapes, makes a frame of odd length. */
export const makesOddFrame = (format: Format, size: number): boolean =>
  (layoutOf(format).headerSize + size + (isStuffed(format) ? 1 : 0)) % 2 === 1;

/** `size` or one less, whichever makes a frame of even length. */
export const evenSize = (format: Format, size: number): number => size - Number(makesOddFrame(format, size));

export const checksumBytes = ({ checksum }: Packet): number[] => [checksum >> 8, checksum & 0xff];

const isTricky = (byte: number) => byte === SOF || needsEscape(byte);

/** Whether the checksum on `data` can look like an SOF, an EOF or an escape. */
const hasTrickyChecksum = (format: Format, data: Uint8Array) =>
  isStuffed(format) &&
  [0, 1].some((id) =>
    checksumBytes(encode(format, { id, flags: layoutOf(format).dataFlags, data })).some(isTricky),
  );

/** One line of text that touches no rule's ground, unless `size` makes its frame odd. */
export const line = (random: Random, format: Format, size = evenSize(format, 24)): Uint8Array =>
  random.until(
    () => concat(random.plain(size - 1), [0x0a]),
    (data) => !hasTrickyChecksum(format, data),
  );

/** A line whose frame's sum carries again when its carries are added in, which code that folds once gets wrong. */
export function twiceCarryingLine(random: Random, format: Format, id = 0): Uint8Array {
  const plain = standardFormat(format.edition);
  const { headerSize, dataFlags: flags } = layoutOf(format);
  const isPrintable = (byte: number) => byte > 0x20 && byte < 0x7f;
  // The word that is left open must lie on a word of the frame.
  const at = headerSize % 2;
  const draw = () => {
    const data = line(random, format).fill(0, at, at + 2);
    // A folded sum of 1 comes only from a carry out of the first fold.
    view(data).writeUInt16BE((encode(plain, { id, flags, data }).checksum + 1) & 0xffff, at);
    return data;
  };
  return random.until(draw, (data) => data.subarray(at, at + 2).every(isPrintable));
}

/** `packet` with one bit of its checksum changed, to a value that looks like nothing else. */
export function withWrongChecksum(format: Format, packet: Packet): Packet {
  const image = view(frameImage(format, packet));
  const at = layoutOf(format).checksumAt + 1;
  const byte = image.readUInt8(at);
  image[at] = isTricky(byte ^ 0x04) ? byte ^ 0x20 : byte ^ 0x04;
  return { ...packet, bytes: onWire(format, image), fault: "a wrong checksum" };
}

/** `size` bytes of text, in lines of `lineSize`. Without one, even a DUT that sends by lines has to cut it. */
export function text(random: Random, size: number, lineSize = size + 1): Uint8Array {
  const bytes = Buffer.alloc(size, random.plain(PATTERN_BYTES));
  for (let end = lineSize; end <= size; end += lineSize) bytes[end - 1] = 0x0a;
  return bytes;
}
