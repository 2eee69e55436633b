// A device that shares no code with the suite: four real kinds of parser, and what a frame makes it do.

export function crc8(bytes, polynomial = 0xd5) {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? polynomial : 0)) & 0xff;
  }
  return crc;
}

export const framed = (...body) => [0xc8, body.length + 1, ...body, crc8(body)];
export const commandFrame = (...body) => framed(0x32, ...body, crc8([0x32, ...body], 0xba));

const isWhole = (bytes) => bytes.length >= 2 && bytes.length === bytes[1] + 2;
const hasCrc = (bytes) => crc8(bytes.slice(2, -1)) === bytes.at(-1);

/** Counts bytes from a header. With `timesOut` it forgets a frame at some pauses, and inside some writes too. */
function* counting(writes, opens, timesOut = () => false) {
  let held = [];
  for (const write of writes) {
    for (const [at, byte] of write.entries()) {
      if (timesOut(at)) held = [];
      if (held.length > 0 || opens(byte)) held.push(byte);
      if (held.length === 2 && (byte < 2 || byte > 62)) held = [];
      if (!isWhole(held)) continue;
      if (hasCrc(held)) yield held;
      held = [];
    }
  }
}

/** Tries every offset, and takes lengths up to 64. */
function* sliding(writes) {
  const bytes = writes.flatMap((write) => [...write]);
  for (let at = 0; at + 3 < bytes.length; at++) {
    const frame = bytes[at + 1] >= 2 && bytes[at + 1] <= 64 ? bytes.slice(at, at + 2 + bytes[at + 1]) : [];
    if (isWhole(frame) && hasCrc(frame)) yield frame;
  }
}

/** Takes the start of each write for a frame, and checks neither its length nor its CRC. */
function* trusting(writes) {
  for (const write of writes)
    if (write[0] === 0xc8 && write.length > 2)
      yield [...write].slice(0, write[1] < 2 ? undefined : write[1] + 2);
}

/** The device's parameters, by number: their types and names. */
export const PARAMETERS = { 2: [0, "Brightness"], 5: [13, "Blink"], 6: [13, "Calibrate"], 7: [13, "Bind"] };

function effectOf([, , type, ...rest]) {
  const [destination, origin, first, second] = rest;
  if (type === 0x16) {
    const bit = (index) => ((rest[index >> 3] ?? 0xff) >> (index & 7)) & 1;
    const ticks = (slot) =>
      Array.from({ length: 11 }, (_, at) => bit(11 * slot + at) << at).reduce((a, b) => a + b);
    const isRaised = Array.from({ length: 16 }).some((_, slot) => slot !== 1 && ticks(slot) > 192);
    return isRaised || (rest.length > 23 && rest[22] !== 0) ? "motors" : "channels";
  }
  if (type === 0x17 || type === 0x18) return "motors";
  if (type >= 0x78 && type <= 0x7d) return "tunnel";
  if (type === 0x2d) {
    const [kind, name] = PARAMETERS[first] ?? [13, "unknown"];
    return kind === 13 ? `run ${name}` : "value";
  }
  if (type !== 0x32) return undefined;
  if (first === 0x0a || (destination === 0x62 && origin === 0x6c)) return "bootloader";
  return (first === 0x10 && second <= 3) || (destination === 0x62 && origin === 0x64) ? "bind" : "command";
}

/** All that these writes could make a device do. */
export function effectsOf(writes, random) {
  const frames = [
    ...counting(writes, (byte) => [0xc8, 0xea, 0xec, 0xee].includes(byte)),
    ...counting(
      writes,
      () => true,
      (at) => random.fraction() < (at === 0 ? 0.5 : 0.02),
    ),
    ...sliding(writes),
    ...trusting(writes),
  ];
  return new Set(frames.flatMap((frame) => effectOf(frame) ?? []));
}
