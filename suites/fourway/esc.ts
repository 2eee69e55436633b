/** The kinds of ESC link, in the order of SetMode's parameter. */
export const MODES = ["c2", "silabs", "atmel", "simonk", "arm"] as const;
export type Mode = (typeof MODES)[number];

/** The kinds that a feature is given to, where that is not all of them. */
const GIVEN_TO = {
  PageErase: ["c2", "silabs", "arm"],
  EEPROM: ["atmel", "simonk"],
  ClockLow: ["c2"],
  "address FFFF": ["silabs", "atmel", "simonk"],
} as const;

export const has = (mode: Mode, feature: keyof typeof GIVEN_TO): boolean =>
  GIVEN_TO[feature].some((each) => each === mode);

/** What PageErase counts in. */
export const pageSizeOf = (mode: Mode): number => (mode === "arm" ? 1024 : 512);

/** Before revision 107, only the signature and the byte after it tell. */
function guessMode([first = 0, , last = 0]: Uint8Array): Mode {
  const hasBootLoader = last > 3;
  const isAtmel = first >> 4 === 9;
  if (isAtmel) return hasBootLoader ? "atmel" : "simonk";
  return hasBootLoader || first >= 0xe8 ? "silabs" : "c2";
}

/** The kind of ESC that InitFlash's answer shows. */
export const modeOf = (identity: Uint8Array): Mode => MODES[identity[3] ?? -1] ?? guessMode(identity);

/** The EFM8BB51 erases 2048 bytes at a time, whatever page it is given. */
export const hasLargePages = ([first, second]: Uint8Array): boolean =>
  (first === 0xe8 && second === 0xb5) || (first === 0xb5 && second === 0xe8);
