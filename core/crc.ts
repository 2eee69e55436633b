type Crc = (bytes: Uint8Array, start?: number) => number;

/** A table-driven CRC that takes each byte's high bit first. */
export function crc(width: 8 | 16, polynomial: number): Crc {
  const mask = (1 << width) - 1;
  const table = Uint16Array.from({ length: 256 }, (_, byte) => {
    let value = byte << (width - 8);
    for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ ((value >> (width - 1)) & 1 ? polynomial : 0);
    return value & mask;
  });
  return (bytes, start = 0) => {
    let value = start;
    for (let index = 0; index < bytes.length; index++) {
      value = ((value << 8) & mask) ^ (table[(value >> (width - 8)) ^ (bytes[index] ?? 0)] ?? 0);
    }
    return value;
  };
}

/** CRC-16/XMODEM. */
export const crc16 = crc(16, 0x1021);

/** The CRC-32 of zlib; Node has one only from 20.15 on. */
export function crc32(bytes: Uint8Array): number {
  let value = ~0;
  for (const byte of bytes) {
    value ^= byte;
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  }
  return ~value >>> 0;
}

export function sum8(bytes: Uint8Array): number {
  let sum = 0;
  for (let index = 0; index < bytes.length; index++) sum += bytes[index] ?? 0;
  return sum & 0xff;
}

export const xor8 = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum ^ byte, 0);
