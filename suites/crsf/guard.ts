import { concat, equal, hexByte } from "../../core/bytes.ts";
import { Decoder, type Junk } from "../../core/frame.ts";
import { quoted } from "../../core/text.ts";
import type { Guard } from "../../core/wire.ts";
import { BELOW_STICK_COMMANDS, CHANNEL_BYTES, FREE_SLOT, STILL_LOW, unpackChannels } from "./channels.ts";
import {
  BROADCAST,
  type CrsfFrame,
  crsfCodec,
  frameCrc,
  HOST,
  is,
  LEAST_LENGTH,
  opensFrame,
  SYNC,
  TYPE,
} from "./codec.ts";
import { commandRefusal, isForbiddenName } from "./forbidden.ts";
import { chunkOf, DATA, headOf, holdsValue, isShortCommand } from "./parameters.ts";
import { type Settings, sameName } from "./settings.ts";

/** Some parsers take the 64 bytes of a whole frame for the limit of its length byte. */
const LONGEST_TAKEN = 64;

/** The allow-list: questions, two frames that a device at most displays, and the unused type. */
const HARMLESS = new Set<number>([TYPE.ping, TYPE.read, TYPE.heartbeat, TYPE.flightMode, TYPE.unused]);

/** What a source sends beside its RC frames. */
const TELEMETRY = new Set<number>([TYPE.gps, TYPE.battery, TYPE.linkStatistics, TYPE.attitude]);

/** The types that some firmware obeys: three of RC, write, command, and the KISS, MSP and menu tunnels. */
const OBEYED = new Set([
  TYPE.channels,
  0x17,
  0x18,
  TYPE.write,
  TYPE.command,
  0x78,
  0x79,
  0x7a,
  0x7b,
  0x7c,
  0x7d,
]);

/** Whether a parser that has lost its place could begin, with the length byte at `at`, a frame to be vetted. */
function isChanceHeader(bytes: Uint8Array, at: number): boolean {
  const [length = 0, type = 0] = [bytes[at], bytes[at + 1]];
  if (length < LEAST_LENGTH || length > LONGEST_TAKEN || at + 1 >= bytes.length) return false;
  return OBEYED.has(type) || (bytes[at - 1] === SYNC && !HARMLESS.has(type));
}

/** Whether no such frame begins past the first `from` bytes, whatever is sent next. */
export const hidesNoFrame = (bytes: Uint8Array, from = 2): boolean =>
  bytes.every((_, at) => at < from || !isChanceHeader(bytes, at));

/**
 * Models two parsers at once. One follows the frames of each write and obeys them whatever their CRC and
 * length. The other checks the CRC but may start at any byte, as real ones do after a time-out or an error.
 */
export class CrsfGuard implements Guard {
  private sent: Uint8Array = new Uint8Array(0);
  private readonly decoder = new Decoder(crsfCodec);
  /** By address and number: how each entry that we read began. */
  private readonly entries = new Map<string, { type?: number; name?: string }>();
  /** The entries of which a later chunk was asked for, so that an answer may not be a beginning. */
  private readonly begun = new Set<string>();
  private asked: { address: number; number: number } | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly allowWrites: boolean,
    /** Whether the DUT may be a flight controller, which takes orders from its sticks. */
    private readonly obeysSticks = true,
  ) {}

  admit(bytes: Uint8Array): string | undefined {
    // Stray bytes before an entry would otherwise keep it from us until more arrives.
    this.learn(this.decoder.flush());
    const stream = concat(this.sent, bytes);
    const frames = [...announced(bytes)];
    for (const frame of [...frames, ...byChance(stream, this.sent.length)]) {
      const refusal = this.refusal(frame);
      if (refusal) return refusal;
    }
    this.sent = stream.subarray(-(LONGEST_TAKEN + 1));
    for (const [type, address = 0, , number = 0, chunk] of frames) {
      if (type !== TYPE.read) continue;
      this.asked = { address, number };
      if (chunk !== 0) this.begun.add(`${address} ${number}`);
    }
    return undefined;
  }

  hear(bytes: Uint8Array): void {
    this.learn(this.decoder.push(bytes));
  }

  private learn(frames: Iterable<CrsfFrame | Junk>): void {
    for (const frame of frames) {
      if (!is(TYPE.entry)(frame) || !this.asked || frame.payload[0] !== this.asked.number) continue;
      const key = `${this.asked.address} ${this.asked.number}`;
      if (this.begun.has(key) || this.entries.get(key)?.type === DATA.command) continue;
      this.entries.set(key, headOf(chunkOf(frame.payload, isShortCommand(frame.payload)).data));
    }
  }

  /** `frame` runs from its type to its CRC. */
  private refusal(frame: Uint8Array): string | undefined {
    const [type = 0, destination = 0, origin, number = 0] = frame;
    if (HARMLESS.has(type) || (this.allowWrites && TELEMETRY.has(type))) return undefined;
    if (type !== TYPE.channels && type !== TYPE.write && type !== TYPE.command)
      return `a frame of type ${hexByte(type)} is not on the allow-list`;
    if (!this.allowWrites)
      return `a frame of type ${hexByte(type)} changes the device, which needs --allow-writes`;
    if (type === TYPE.channels)
      return this.settings.simulator ? undefined : channelsRefusal(frame.subarray(1), this.obeysSticks);
    // ExpressLRS takes two letters in place of the addresses for an order to bind or to start its bootloader.
    if (destination === BROADCAST || origin !== HOST)
      return "a write or command must go from us to one device";
    if (type === TYPE.write)
      return frame.length < 6 ? "the write is not whole" : this.writeRefusal(destination, number);
    const body = frame.subarray(3, -2);
    return (
      commandRefusal(body) ?? (equal(body, this.settings.command) ? undefined : "the command was not named")
    );
  }

  private writeRefusal(address: number, number: number): string | undefined {
    const { type, name } = this.entries.get(`${address} ${number}`) ?? {};
    if (type === undefined || !name) return `the DUT has not said what parameter ${number} is`;
    if (isForbiddenName(name)) return `${quoted(name)} is never written`;
    if (holdsValue(type) || type === DATA.info) return undefined;
    const isNamed = type === DATA.command && sameName(name, this.settings.commandParameter);
    return isNamed ? undefined : `${quoted(name)} is neither a value nor the command that was named`;
  }
}

/** `bytes` end with the CRC, which a parser that does not check the size reads as channels. */
function channelsRefusal(bytes: Uint8Array, obeysSticks: boolean): string | undefined {
  if (bytes.length < CHANNEL_BYTES) return "the RC frame leaves some channels to chance";
  // Newer firmware reads an arming switch from what follows the channels.
  if (bytes.subarray(CHANNEL_BYTES, -1).some(Boolean)) return "the RC frame's extra bytes are not zero";
  const mostInFreeSlot = obeysSticks ? BELOW_STICK_COMMANDS : Infinity;
  const high = unpackChannels(bytes).findIndex(
    (ticks, slot) => ticks > (slot === FREE_SLOT ? mostInFreeSlot : STILL_LOW),
  );
  return high < 0 ? undefined : `RC slot ${high + 1} is not low, and the DUT is not declared a simulator`;
}

/** The frames that one write's headers announce, whole or not. */
function* announced(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at + 2 < bytes.length; ) {
    const length = bytes[at + 1] ?? 0;
    if (!opensFrame(bytes[at])) at++;
    else {
      const end = length < LEAST_LENGTH ? bytes.length : at + 2 + length;
      yield bytes.subarray(at + 2, end);
      at = end;
    }
  }
}

/** The frames with a right CRC, at any offset, that end past the first `old` bytes. */
function* byChance(stream: Uint8Array, old: number): Generator<Uint8Array> {
  for (const [at, length] of stream.entries()) {
    if (at + length < old || at + length >= stream.length || !isChanceHeader(stream, at)) continue;
    const frame = stream.subarray(at + 1, at + 1 + length);
    if (frameCrc(frame.subarray(0, -1)) === frame.at(-1)) yield frame;
  }
}
