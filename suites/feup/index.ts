import type { Suite } from "../../core/suite.ts";
import { frameCodec } from "./codec.ts";
import { Receiver } from "./receiver.ts";
import { Sender } from "./sender.ts";
import { framingOf, PROFILES, SETTABLE, type Settings } from "./settings.ts";

const codec = (settings: Settings) => frameCodec(framingOf(settings));

export const feup: Suite<Settings> = {
  name: "feup",
  title: "FEUP's stop-and-wait data link, with its file transfer",
  baud: 38400,
  defaultProfile: "2017",
  profiles: PROFILES,
  settable: SETTABLE,
  roles: [
    {
      name: "sender",
      rules: [],
      dialects: () => [],
      codec,
      reference({ wire, settings, files, progress }) {
        const [file = { name: "empty", bytes: new Uint8Array(0) }] = files;
        const sender = new Sender(wire(codec(settings)), settings);
        return sender.transfer(file, (sent) => progress(sent, file.bytes.length));
      },
    },
    {
      name: "receiver",
      rules: [],
      dialects: () => [],
      codec,
      reference: (peer) => new Receiver(peer.wire(codec(peer.settings)), peer.settings).receive(peer),
    },
  ],
};
