import {
  byteSetting,
  choiceSetting,
  durationSetting,
  integerSetting,
  type Settable,
} from "../../core/settings.ts";
import type { Profile } from "../../core/suite.ts";
import type { Delimiters, Framing } from "./codec.ts";
import { EDITION_NAMES, EDITIONS, type EditionName, type LinkCodes, type PacketCodes } from "./editions.ts";
import { SIZE_ENCODINGS, type SizeEncoding } from "./sizes.ts";
import { DOCUMENT } from "./sources.ts";

/** A single code that is given takes the place of its edition's. */
export interface Settings extends Delimiters, Partial<LinkCodes>, Partial<PacketCodes> {
  link: EditionName;
  packets: EditionName;
  sizeEncoding?: SizeEncoding;
  packetSize: number;
  timeout?: number;
  retries?: number;
  mostRetries?: number;
  replyTimeout: number;
}

const control = (frame: string) => byteSetting(`The control field of ${frame}, if not the edition's`);
const packetCode = (packet: string) => byteSetting(`The first byte of ${packet}, if not the edition's`);

export const SETTABLE: Settable<Settings> = {
  link: choiceSetting("The edition of the frames", EDITION_NAMES.toSorted()),
  packets: choiceSetting("The edition of the packets", EDITION_NAMES.toSorted()),
  sizeEncoding: choiceSetting("How we write the file's size; learned unless given", SIZE_ENCODINGS),
  packetSize: integerSetting("Bytes of the file in each data packet that we send", 1, 65535),
  timeout: durationSetting("The time-out before a resend. A DUT is held to it only if it is given"),
  retries: integerSetting("Resends of one frame. A DUT is held to it only if it is given", 0, 1000),
  mostRetries: integerSetting(
    "The most resends of one frame that pass `retry-limit`; 100 unless given",
    1,
    1000,
  ),
  replyTimeout: durationSetting("How long the DUT may take to react to a frame"),
  flag: byteSetting("The flag"),
  escape: byteSetting("The escape"),
  set: control("SET"),
  ua: control("UA"),
  disc: control("DISC"),
  i0: control("I0"),
  i1: control("I1"),
  rr0: control("RR0"),
  rr1: control("RR1"),
  rej0: control("REJ0"),
  rej1: control("REJ1"),
  start: packetCode("START"),
  data: packetCode("a data packet"),
  end: packetCode("END"),
  modulus: integerSetting("Where packet numbers wrap, if not as in the edition; 0 for no numbers", 0, 256),
};

export const PROFILES: Readonly<Record<string, Profile<Settings>>> = Object.fromEntries(
  EDITION_NAMES.map((name) => [
    name,
    {
      document: name === "2017" ? DOCUMENT : `${DOCUMENT}, with the values of ${name}`,
      settings: { link: name, packets: name, flag: 0x7e, escape: 0x7d, packetSize: 128, replyTimeout: 2000 },
    },
  ]),
);

function overridden<T extends object>(values: T, changes: Partial<T>): T {
  const given = Object.entries(changes).filter(([key, value]) => key in values && value !== undefined);
  return { ...values, ...Object.fromEntries(given) };
}

export const framingOf = (settings: Settings): Framing => ({
  flag: settings.flag,
  escape: settings.escape,
  link: overridden<LinkCodes>(EDITIONS[settings.link].link, settings),
  packets: overridden<PacketCodes>(EDITIONS[settings.packets].packets, settings),
});
