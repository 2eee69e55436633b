import type { Bench, Session } from "../../core/bench.ts";
import type { Codec } from "../../core/frame.ts";
import type { Control } from "./codec.ts";
import type { Dialect, Settings } from "./settings.ts";
import type { Launched, TolerantReceiver } from "./tolerant-receiver.ts";
import type { TolerantSender } from "./tolerant-sender.ts";

/** The parts that a protocol built on XMODEM puts in place of XMODEM's own, when it runs XMODEM's rules. */
export interface Variant {
  replies?: Codec<Control>;
  sender?(session: Session<Control>, pieces: readonly Uint8Array[]): TolerantSender;
  receiver?(launched: Launched): TolerantReceiver;
}

export interface XmodemBench extends Bench<Settings, Dialect> {
  readonly variant?: Variant;
}
