import { type Delimiters, parity, stuff } from "./codec.ts";

/** The right BCC2, and the mistakes that a program's two ends can share. */
export const BCC2_FORMS = {
  plain: { of: (data: Uint8Array) => parity(data), cause: undefined },
  "after-stuffing": {
    of: (data: Uint8Array, delimiters: Delimiters) => parity(stuff(data, delimiters)),
    cause: "BCC2 is computed after stuffing; it must cover the original bytes.",
  },
  "without-first": {
    of: (data: Uint8Array) => parity(data.subarray(1)),
    cause: "BCC2 leaves out the packet's first byte, or counts it twice.",
  },
  "without-last": {
    of: (data: Uint8Array) => parity(data.subarray(0, -1)),
    cause: "BCC2 leaves out the packet's last byte.",
  },
  inverted: { of: (data: Uint8Array) => parity(data) ^ 0xff, cause: "BCC2 has odd parity; it must be even." },
} as const;

export type Bcc2Form = keyof typeof BCC2_FORMS;
export const BCC2_FORM_NAMES = Object.keys(BCC2_FORMS) as Bcc2Form[];

/** A packet's BCC2 as a dialect computes it. */
export const bcc2Of = (packet: Uint8Array, dialect: Delimiters & { bcc2: Bcc2Form }): number =>
  BCC2_FORMS[dialect.bcc2].of(packet, dialect);
