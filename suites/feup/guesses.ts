// The dialects in which a clean exchange is tried, likeliest first.
import { BCC2_FORM_NAMES } from "./bcc2.ts";
import { other } from "./codec.ts";
import { byTheBook, type Dialect, type Trial } from "./dialect.ts";
import {
  ALL_EDITIONS,
  FROM_RECEIVER,
  FROM_SENDER,
  LINKS,
  type LinkCodes,
  type PacketCodes,
} from "./editions.ts";
import type { Settings } from "./settings.ts";
import { COMMON_SIZE_ENCODINGS, type SizeEncoding } from "./sizes.ts";

type Change = Partial<Dialect>;

const onTrial = (dialect: Dialect, demands: Trial["demands"], adapts = true): Dialect => ({
  ...dialect,
  trial: { demands, adapts },
});

export const senderDialects = (settings: Settings): Dialect[] => [onTrial(byTheBook(settings), "all")];

/** The addresses of UA and RR that a sender which stopped may be waiting for. */
function replyAddresses({ addresses: { command }, trial }: Dialect): { ua: number; rr: number }[] {
  const addresses = [...new Set([FROM_SENDER, command, FROM_RECEIVER])];
  if (trial?.reached !== "SET") return addresses.map((rr) => ({ ua: FROM_SENDER, rr }));
  return [
    ...addresses.map((both) => ({ ua: both, rr: both })),
    ...addresses.slice(1).map((ua) => ({ ua, rr: FROM_SENDER })),
  ];
}

/** A sender shows what it expects only by going on, so each kind of reply gets a try. */
export function senderDialectsAfter(failed: Dialect, settings: Settings): Dialect[] {
  if (!failed.trial?.reached) return [];
  const plain = byTheBook(settings);
  const { command } = failed.addresses;
  const otherLinks = LINKS.filter(({ set, rr0 }) => set === failed.link.set && rr0 !== failed.link.rr0);
  const addressings = replyAddresses(failed).map((replies) => ({ ...plain.addresses, command, ...replies }));
  const guesses = (["next", "same"] as const).flatMap((rr) =>
    [failed.link, ...otherLinks].flatMap((link) =>
      addressings.map((addresses) => onTrial({ ...plain, link, rr, addresses }, "all", false)),
    ),
  );
  return [...guesses, onTrial(plain, "frames")];
}

/** A receiver is first spoken to as its own `sender` speaks. */
export function receiverDialects(settings: Settings, sender?: Dialect): Dialect[] {
  if (!sender) return [onTrial(byTheBook(settings), "all")];
  const { packetSize: _, ownFile: __, ...spoken } = sender;
  const sizeEncoding = settings.sizeEncoding ?? sender.sizeEncoding;
  const trial = { demands: "file", adapts: true, isOwn: true } as const;
  return [{ ...spoken, sizeEncoding, opens: true, ends: "DISC", intact: true, slowMs: 0, trial }];
}

/** The packets of the editions whose frames share these codes with the dialect's. */
const packetsSharing = ({ link }: Dialect, ...codes: (keyof LinkCodes)[]): PacketCodes[] =>
  ALL_EDITIONS.flatMap((edition) =>
    codes.every((code) => edition.link[code] === link[code]) ? edition.packets : [],
  );

/** Each layout once: that asked for, that tried, those of editions with these frames, then the others. */
function likelyLayouts(failed: Dialect, asked: PacketCodes): PacketCodes[] {
  const all = [
    asked,
    failed.packets,
    ...packetsSharing(failed, "set", "rr0"),
    ...packetsSharing(failed, "set"),
  ];
  const keys = all.map(({ start, data, modulus }) => `${start} ${data} ${modulus > 0}`);
  return all.filter((_, index) => keys.indexOf(keys[index] ?? "") === index);
}

/** Each layout with each size encoding. A NUL after the name suits nearly all programs in C, and few others. */
const sized = (
  layouts: PacketCodes[],
  encodings: readonly SizeEncoding[],
  nameEndsInNul: boolean,
): Change[] =>
  encodings.flatMap((sizeEncoding) => layouts.map((packets) => ({ packets, sizeEncoding, nameEndsInNul })));

/** The rarer mistakes and choices, one at a time. */
function oddities(base: Dialect, layouts: PacketCodes[], refusedStart: boolean): Change[] {
  const numbered = layouts.filter(({ modulus }) => modulus > 0);
  const otherForms = refusedStart ? BCC2_FORM_NAMES.filter((bcc2) => bcc2 !== base.bcc2) : [];
  return [
    ...numbered.map((packets) => ({ packets, firstPacket: 1 - base.firstPacket })),
    { parameters: base.parameters.toReversed() },
    { lowByteFirst: !base.lowByteFirst },
    { trailingByte: !base.trailingByte },
    { firstNumber: other(base.firstNumber) },
    ...otherForms.map((bcc2) => ({ bcc2 })),
  ];
}

export function receiverDialectsAfter(failed: Dialect, settings: Settings): Dialect[] {
  const { reached, isOwn } = failed.trial ?? {};
  const plain = byTheBook(settings);
  const base: Dialect = { ...(isOwn ? failed : { ...plain, link: failed.link }), ends: "DISC", intact: true };
  const tried = (demands: Trial["demands"], changes: Change[]) =>
    changes.map((change) => onTrial({ ...base, ...change }, demands));
  if (!reached) {
    const commands = [FROM_SENDER, FROM_RECEIVER].filter((address) => address !== base.addresses.command);
    const addressed = commands.map((command) => ({ addresses: { ...plain.addresses, command } }));
    return tried("file", [...addressed, { opens: false }]);
  }
  const layouts = likelyLayouts(failed, plain.packets);
  const likeliest = isOwn ? [failed.packets] : packetsSharing(failed, "rr0");
  const [usual, ...rarer] = settings.sizeEncoding
    ? ([settings.sizeEncoding] as const)
    : COMMON_SIZE_ENCODINGS;
  return [
    ...tried("all", [
      ...sized(layouts, [usual], false),
      ...sized(layouts, [usual], true),
      ...sized(isOwn ? likeliest : layouts, rarer, true),
      ...sized(likeliest, rarer, false),
      ...oddities(base, layouts, reached === "SET"),
    ]),
    ...tried("file", [...layouts.map((packets) => ({ packets })), ...sized(likeliest, rarer, true)]),
    ...tried("frames", [{}]),
  ];
}
