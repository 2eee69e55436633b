import type { Bench } from "../../core/bench.ts";
import type { Rule } from "../../core/suite.ts";
import type { Bcc2Form } from "./bcc2.ts";
import type { Bit, Framing } from "./codec.ts";
import { FROM_RECEIVER, FROM_SENDER } from "./editions.ts";
import { NAME, SIZE } from "./packets.ts";
import { framingOf, type Settings } from "./settings.ts";
import type { SizeEncoding } from "./sizes.ts";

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
