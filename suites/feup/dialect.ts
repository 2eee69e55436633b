import type { Bench } from "../../core/bench.ts";
import { hexByte } from "../../core/bytes.ts";
import type { Rule } from "../../core/suite.ts";
import { type Bit, type Delimiters, type Framing, parity, stuff } from "./codec.ts";
import {
  differences,
  EDITION_NAMES,
  EDITIONS,
  type Edition,
  FROM_RECEIVER,
  FROM_SENDER,
} from "./editions.ts";
import { NAME, SIZE } from "./packets.ts";
import { framingOf, type Settings } from "./settings.ts";
import type { SizeEncoding } from "./sizes.ts";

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

type Bcc2Form = keyof typeof BCC2_FORMS;
export const BCC2_FORM_NAMES = Object.keys(BCC2_FORMS) as Bcc2Form[];

/** A parameter of a program's own invention keeps the value that its sender gave it, in hex. */
type ParameterSlot = { type: number; holds: "size" | "name" } | { type: number; holds: "other"; hex: string };

/** What the clean exchange learns. A receiver is spoken to as its own sender speaks. */
export interface Dialect extends Framing {
  /** Those of the sender's commands, of the UA, RR and DISC that it takes, and of its last UA if it sends one. */
  addresses: { command: number; ua: number; rr: number; disc: number; lastUa?: number };
  /** Whether SET and UA come before the data. */
  opens: boolean;
  firstNumber: Bit;
  /** The frame that an RR names: the next, the one that it answers, or no matter which. */
  rr: "next" | "same" | "any";
  bcc2: Bcc2Form;
  sizeEncoding: SizeEncoding;
  /** What START holds, in order. */
  parameters: readonly ParameterSlot[];
  nameEndsInNul: boolean;
  firstPacket: number;
  /** Where the sender's packet numbers were seen to wrap. */
  wrapsAt?: number;
  /** L1 comes before L2. */
  lowByteFirst: boolean;
  /** Data packets are filled up beyond their length. */
  padded: boolean;
  /** A long data packet is spread over several frames. */
  spansFrames: boolean;
  /** A stray byte follows each I frame, as when a frame's length is one too many. */
  trailingByte: boolean;
  /** The last step of the exchange that the DUT takes part in. */
  ends: "data" | "END" | "DISC";
  /** The file arrives as it was, so other rules can hold the DUT to that. */
  intact: boolean;
  /** How long the DUT takes over a frame, where that is long enough to matter. */
  slowMs: number;
  /** The most bytes of the file that a sender puts in a packet; absent if it never cuts a file up. */
  packetSize?: number;
  /** The file of a sender that cannot be given one. */
  ownFile?: { size: number; crc32: number };
  /** Only while the dialect is on trial. */
  trial?: Trial;
}

export interface Trial {
  /**
   * What it takes to work. `all`: a fault-free run, as a guess that only nearly works may be a wrong one;
   * `file`: the file's arrival; `frames`: frames being exchanged, however slowly.
   */
  demands: "all" | "file" | "frames";
  /** The DUT's frames may correct the codes. */
  adapts: boolean;
  /** How far the exchange came. */
  reached?: "SET" | "START" | "data";
  /** It was learned from the DUT's own sender. */
  isOwn?: boolean;
}

export type FeupBench = Bench<Settings, Dialect>;
export type FeupRule = Rule<Settings, Dialect>;

export const byTheBook = (settings: Settings): Dialect => ({
  ...framingOf(settings),
  addresses: { command: FROM_SENDER, ua: FROM_SENDER, rr: FROM_SENDER, disc: FROM_RECEIVER },
  opens: true,
  firstNumber: 0,
  rr: "next",
  bcc2: "plain",
  sizeEncoding: settings.sizeEncoding ?? "be4",
  parameters: [
    { type: SIZE, holds: "size" },
    { type: NAME, holds: "name" },
  ],
  nameEndsInNul: false,
  firstPacket: 0,
  lowByteFirst: false,
  padded: false,
  spansFrames: false,
  trailingByte: false,
  ends: "DISC",
  intact: true,
  slowMs: 0,
});

export function establish(bench: FeupBench): void {
  delete bench.dialect.trial;
  bench.establish();
}

function describe({ link, packets }: Edition, names: readonly string[]): string {
  const codes: Record<string, number> = { ...link, ...packets };
  const numbers = packets.modulus ? "numbered packets" : "packets with no number";
  return names
    .map((name) => (name === "numbered" ? numbers : `${name.toUpperCase()} ${hexByte(codes[name] ?? 0)}`))
    .join(", ");
}

function editionCause(spoken: Edition): string {
  const fits = (edition: Edition) => differences(spoken, edition).length === 0;
  const whole = EDITION_NAMES.find((name) => fits(EDITIONS[name]));
  if (whole) return `The DUT speaks the edition of ${whole}: try --profile ${whole}.`;
  const link = EDITION_NAMES.find((name) => fits({ ...spoken, link: EDITIONS[name].link }));
  const packets = EDITION_NAMES.find((name) => fits({ ...spoken, packets: EDITIONS[name].packets }));
  return link && packets
    ? `The DUT mixes two editions: try --set link=${link} --set packets=${packets}.`
    : "No edition has these values. If your handout does, give them with --set.";
}

/** How a dialect's codes depart from those asked for, if they do. */
export function editionFinding({ dialect, settings }: FeupBench) {
  const asked = framingOf(settings);
  const names = differences(dialect, asked);
  if (names.length === 0) return undefined;
  return {
    expected: describe(asked, names),
    observed: describe(dialect, names),
    cause: editionCause(dialect),
  };
}
