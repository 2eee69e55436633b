import type { Suite } from "../../core/suite.ts";
import { ANY_FORMAT, extendedCodec } from "./codec.ts";
import { CRCS, type CrcName } from "./crcs.ts";
import { ExtendedReceiver } from "./receiver.ts";
import { requestCodec } from "./request.ts";
import { receiverRules } from "./rules/receiver.ts";
import { senderRules } from "./rules/sender.ts";
import { ExtendedSender } from "./sender.ts";
import { type ExtDialect, type ExtSettings, PROFILES, SETTABLE } from "./settings.ts";
import { transfer } from "./transfer.ts";

const USUAL: ExtDialect = { streams: false, ends: true };

const anyBlocks = ({ characterTimeout }: ExtSettings) => extendedCodec(ANY_FORMAT, characterTimeout);

export const xmodemExt: Suite<ExtSettings, ExtDialect> = {
  name: "xmodem-ext",
  title: "ADONTEC's Extended XMODEM, with its file information",
  defaultProfile: "base",
  profiles: PROFILES,
  settable: SETTABLE,
  transfer,
  roles: [
    {
      name: "receiver",
      rules: receiverRules,
      dialects: () => [
        ...(Object.keys(CRCS) as CrcName[]).map((crc) => ({ ...USUAL, crc })),
        ...(["extended", "standard"] as const).flatMap((crc) =>
          (["each", "first"] as const).map((dleBefore) => ({ ...USUAL, crc, dleBefore })),
        ),
      ],
      codec: () => requestCodec,
      reference: (peer) =>
        new ExtendedReceiver(peer.wire(anyBlocks(peer.settings)), peer.settings).play(peer),
    },
    {
      name: "sender",
      rules: senderRules,
      dialects: () => [{ ...USUAL, request: "C" }],
      codec: anyBlocks,
      reference: (peer) => new ExtendedSender(peer.wire(requestCodec), peer.settings).play(peer),
    },
  ],
};
