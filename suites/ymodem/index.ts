import { roleOf, type Suite } from "../../core/suite.ts";
import { replyCodec } from "../xmodem/codec.ts";
import { xmodem } from "../xmodem/index.ts";
import { receiverCodec } from "../xmodem/receiver.ts";
import type { Settings } from "../xmodem/settings.ts";
import { showingHeaders } from "./codec.ts";
import { BatchReceiver } from "./receiver.ts";
import { receiverRules } from "./rules/receiver.ts";
import { senderRules } from "./rules/sender.ts";
import { BatchSender } from "./sender.ts";
import { type BatchDialect, PROFILES, SETTABLE } from "./settings.ts";
import { transfer } from "./transfer.ts";

const [receiver, sender] = [roleOf(xmodem, "receiver"), roleOf(xmodem, "sender")];

export const ymodem: Suite<Settings, BatchDialect> = {
  name: "ymodem",
  title: "YMODEM batch transfer, and YMODEM-g",
  defaultProfile: "standard",
  profiles: PROFILES,
  settable: SETTABLE,
  transfer,
  roles: [
    {
      ...receiver,
      rules: receiverRules,
      reference: (peer) =>
        new BatchReceiver(peer.wire(receiverCodec(peer.settings)), peer.settings).play(peer),
    },
    {
      ...sender,
      rules: senderRules,
      codec: (settings) => showingHeaders(sender.codec(settings)),
      reference: (peer) => new BatchSender(peer.wire(replyCodec), peer.settings).play(peer),
    },
  ],
};
