// As much of Telnet as RFC 2217 needs.
import { concat, view } from "../core/bytes.ts";

const IAC = 255;
const SB = 250;
const SE = 240;
export const WILL = 251;
export const WONT = 252;
export const DO = 253;
export const DONT = 254;
const LONGEST_SUBOPTION = 256;

export function escaped(bytes: Uint8Array): Uint8Array {
  if (!view(bytes).includes(IAC)) return bytes;
  return Uint8Array.from(Array.from(bytes).flatMap((byte) => (byte === IAC ? [IAC, IAC] : byte)));
}

export const negotiation = (verb: number, option: number): Uint8Array => Uint8Array.of(IAC, verb, option);

export const suboption = (...body: number[]): Uint8Array =>
  concat([IAC, SB], escaped(Uint8Array.from(body)), [IAC, SE]);

export interface TelnetEvents {
  data(bytes: Uint8Array): void;
  negotiation(verb: number, option: number): void;
  suboption(body: number[]): void;
}

/** Returns a function to feed with the stream, in pieces of any size. */
export function telnetReader(events: TelnetEvents): (piece: Uint8Array) => void {
  let isEscaped = false;
  let verb: number | undefined;
  let body: number[] | undefined;
  return (piece) => {
    const data: number[] = [];
    for (const byte of piece) {
      if (verb !== undefined) {
        events.negotiation(verb, byte);
        verb = undefined;
      } else if (isEscaped && byte !== IAC) {
        isEscaped = false;
        if (byte === SE && body) events.suboption(body);
        body = byte === SB ? [] : undefined;
        if (byte >= WILL) verb = byte;
      } else {
        isEscaped = !isEscaped && byte === IAC;
        if (!isEscaped && (body?.length ?? 0) < LONGEST_SUBOPTION) (body ?? data).push(byte);
      }
    }
    if (data.length > 0) events.data(Uint8Array.from(data));
  };
}
