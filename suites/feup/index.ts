import type { Suite } from "../../core/suite.ts";
import { frameCodec } from "./codec.ts";
import type { Dialect } from "./dialect.ts";
import { nearestEdition } from "./editions.ts";
import { receiverDialects, receiverDialectsAfter, senderDialects, senderDialectsAfter } from "./guesses.ts";
import { Receiver } from "./receiver.ts";
import { receiverDataRules } from "./rules/receiver-data.ts";
import { receiverEndRules } from "./rules/receiver-end.ts";
import { receiverErrorRules } from "./rules/receiver-errors.ts";
import { receiverLinkRules } from "./rules/receiver-link.ts";
import { senderErrorRules } from "./rules/sender-errors.ts";
import { senderLinkRules } from "./rules/sender-link.ts";
import { senderPacketRules } from "./rules/sender-packets.ts";
import { senderStuffingRules } from "./rules/sender-stuffing.ts";
import { senderTimerRules } from "./rules/sender-timers.ts";
import { Sender } from "./sender.ts";
import { framingOf, PROFILES, SETTABLE, type Settings } from "./settings.ts";
import { transfer } from "./transfer.ts";

const codec = (settings: Settings) => frameCodec(framingOf(settings));

export const feup: Suite<Settings, Dialect> = {
  name: "feup",
  title: "FEUP's stop-and-wait data link, with its file transfer",
  baud: 38400,
  defaultProfile: "2017",
  profiles: PROFILES,
  settable: SETTABLE,
  transfer,
  profileOf: nearestEdition,
  roles: [
    {
      name: "sender",
      rules: [
        ...senderLinkRules,
        ...senderStuffingRules,
        ...senderPacketRules,
        ...senderErrorRules,
        ...senderTimerRules,
      ],
      dialects: senderDialects,
      dialectsAfter: senderDialectsAfter,
      codec,
      reference({ wire, settings, files, progress }) {
        const [file = { name: "empty", bytes: new Uint8Array(0) }] = files;
        const sender = new Sender(wire(codec(settings)), settings);
        return sender.transfer(file, (sent) => progress(sent, file.bytes.length));
      },
    },
    {
      name: "receiver",
      rules: [...receiverLinkRules, ...receiverDataRules, ...receiverErrorRules, ...receiverEndRules],
      dialects: receiverDialects,
      dialectsAfter: receiverDialectsAfter,
      learnsFromEarlierRoles: true,
      codec,
      reference: (peer) => new Receiver(peer.wire(codec(peer.settings)), peer.settings).receive(peer),
    },
  ],
};
