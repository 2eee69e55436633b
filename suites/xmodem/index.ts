import type { Suite } from "../../core/suite.ts";
import { CHECKS, replyCodec } from "./codec.ts";
import { PROFILES } from "./profiles.ts";
import { Receiver, receiverCodec } from "./receiver.ts";
import * as receiverData from "./rules/receiver-data.ts";
import * as receiverEnd from "./rules/receiver-end.ts";
import * as receiverErrors from "./rules/receiver-errors.ts";
import * as receiverStart from "./rules/receiver-start.ts";
import * as receiverTiming from "./rules/receiver-timing.ts";
import * as senderData from "./rules/sender-data.ts";
import * as senderErrors from "./rules/sender-errors.ts";
import * as senderStart from "./rules/sender-start.ts";
import { Sender } from "./sender.ts";
import { type Dialect, SETTABLE, type Settings } from "./settings.ts";
import { transfer } from "./transfer.ts";

export const xmodem: Suite<Settings, Dialect> = {
  name: "xmodem",
  title: "XMODEM, with its CRC, 1K and streaming variants",
  defaultProfile: "standard",
  profiles: PROFILES,
  settable: SETTABLE,
  transfer,
  roles: [
    {
      name: "receiver",
      rules: [
        receiverData.cleanTransfer,
        ...receiverStart.startRules,
        ...receiverData.dataRules,
        ...receiverErrors.errorRules,
        ...receiverTiming.timingRules,
        ...receiverEnd.endRules,
      ],
      dialects: ({ streams }) =>
        ([undefined, "crc-swapped", "checksum", "crc"] as const).map((check) => ({
          check,
          streams,
          ends: true,
        })),
      codec: () => replyCodec,
      reference: (peer) => new Receiver(peer.wire(receiverCodec(peer.settings)), peer.settings).play(peer),
    },
    {
      name: "sender",
      rules: [
        senderData.cleanTransfer,
        ...senderStart.startRules,
        ...senderData.dataRules,
        ...senderErrors.errorRules,
      ],
      dialects: ({ streams }) => [
        { streams, ends: true },
        // One that quits on a request which it does not know.
        { streams: false, ends: true, request: "NAK" },
        { streams: false, ends: true, request: "C" },
      ],
      codec: (settings) => receiverCodec(settings, Object.values(CHECKS)),
      reference: (peer) => new Sender(peer.wire(replyCodec), peer.settings).play(peer),
    },
  ],
};
