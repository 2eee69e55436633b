/** The control field of each kind of frame. */
export interface LinkCodes {
  set: number;
  ua: number;
  disc: number;
  i0: number;
  i1: number;
  rr0: number;
  rr1: number;
  rej0: number;
  rej1: number;
}

/** The first byte of each kind of packet. */
export interface PacketCodes {
  start: number;
  data: number;
  end: number;
  /** Where a data packet's number wraps; 0 if it has none. */
  modulus: number;
}

export interface Edition {
  link: LinkCodes;
  packets: PacketCodes;
}

const COMMON = { set: 0x03, ua: 0x07, disc: 0x0b, i0: 0x00 };
const LINK_2015 = { ...COMMON, set: 0x07, ua: 0x03, i1: 0x20, rr0: 0x01, rr1: 0x21, rej0: 0x05, rej1: 0x25 };
const LINK_2017 = { ...COMMON, i1: 0x40, rr0: 0x05, rr1: 0x85, rej0: 0x01, rej1: 0x81 };
const LINK_2024 = { ...COMMON, i1: 0x80, rr0: 0xaa, rr1: 0xab, rej0: 0x54, rej1: 0x55 };

export const LINKS: readonly LinkCodes[] = [LINK_2017, LINK_2024, LINK_2015];

export const EDITION_NAMES = ["2017", "2023", "2024", "2025", "2015"] as const;
export type EditionName = (typeof EDITION_NAMES)[number];

export const EDITIONS: Readonly<Record<EditionName, Edition>> = {
  2015: { link: LINK_2015, packets: { start: 1, data: 0, end: 2, modulus: 256 } },
  2017: { link: LINK_2017, packets: { start: 2, data: 1, end: 3, modulus: 255 } },
  2023: { link: LINK_2017, packets: { start: 2, data: 1, end: 3, modulus: 0 } },
  2024: { link: LINK_2024, packets: { start: 1, data: 2, end: 3, modulus: 100 } },
  2025: { link: LINK_2024, packets: { start: 1, data: 2, end: 3, modulus: 0 } },
};

/** Likeliest first. */
export const ALL_EDITIONS: readonly Edition[] = EDITION_NAMES.map((name) => EDITIONS[name]);

/** The address of the sender's commands and of the replies to them. */
export const FROM_SENDER = 0x03;
/** The address of the receiver's DISC and of the reply to it. */
export const FROM_RECEIVER = 0x01;

/** "Modulo 255" is read by many as "up to 255". */
export const legalModuli = (modulus: number): number[] => (modulus === 255 ? [255, 256] : [modulus]);

const valuesOf = ({ link, packets }: Edition): Record<string, number> => ({
  ...link,
  start: packets.start,
  data: packets.data,
  end: packets.end,
  numbered: Number(packets.modulus > 0),
});

/** The names of the values in which two editions differ. */
export function differences(a: Edition, b: Edition): string[] {
  const others = valuesOf(b);
  return Object.entries(valuesOf(a)).flatMap(([name, value]) => (value === others[name] ? [] : [name]));
}

export function nearestEdition(spoken: Edition): EditionName {
  const distance = (name: EditionName) => differences(spoken, EDITIONS[name]).length;
  return EDITION_NAMES.reduce((best, name) => (distance(name) < distance(best) ? name : best));
}
