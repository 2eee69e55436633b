import { hexByte } from "../../../core/bytes.ts";
import { check, fail, setUp, succeeds, undecided } from "../../../core/verdict.ts";
import { checkAddress, editionFinding, explained } from "../checks.ts";
import type { FeupBench, FeupRule } from "../dialect.ts";
import { FROM_RECEIVER, FROM_SENDER } from "../editions.ts";
import { learnSender } from "../learn-sender.ts";
import { begin, connect, observe } from "../receiving.ts";
import { SLIDES } from "../sources.ts";
import { quietMs, replyMs } from "../timing.ts";
import type { TolerantReceiver } from "../tolerant-receiver.ts";

/** Takes the file with address 03 in UA and RR, whichever the DUT was seen to wait for. */
async function expectRepliesTaken(bench: FeupBench): Promise<TolerantReceiver> {
  const { addresses } = bench.dialect;
  const wanted = [addresses.ua, addresses.rr].find((address) => address !== FROM_SENDER);
  if (wanted === undefined) return observe(bench);
  const speak = { addresses: { ...addresses, ua: FROM_SENDER, rr: FROM_SENDER } };
  const receiver = await connect(bench, { speak, resends: 1 });
  const cause = `The DUT waits for replies with address ${hexByte(wanted)}.`;
  // The clean exchange has seen the same twice, so a busy host casts no doubt on it.
  await explained(receiver.takeRest(), { cause, doubtful: false });
  return receiver;
}

export const senderLinkRules: FeupRule[] = [
  {
    id: "feup.sender.clean-transfer",
    level: "must",
    says: "On a fault-free line the file is sent whole, in frames with a right BCC2.",
    source: SLIDES.phases,
    run: learnSender,
  },
  {
    id: "feup.sender.edition",
    level: "must",
    says: "The control fields and the packet layout are those of the profile.",
    source: SLIDES.formats,
    async run(bench) {
      await observe(bench);
      const finding = editionFinding(bench);
      if (finding) fail(finding);
    },
  },
  {
    id: "feup.sender.set",
    level: "must",
    says: "The sender opens with SET, and waits for UA.",
    source: SLIDES.phases,
    async run(bench) {
      const receiver = await connect(bench);
      const first = await setUp(() => receiver.advance());
      check(first.kind === "SET", {
        expected: "SET as the first frame",
        observed: first.label,
        frame: first,
      });
      await receiver.wire.expectNone("no I frame before UA", quietMs(bench), ({ kind }) => kind === "I");
    },
  },
  {
    id: "feup.sender.command-address",
    level: "must",
    says: "SET, I frames and DISC have address 03.",
    source: SLIDES.header,
    async run(bench) {
      const receiver = await observe(bench);
      if (bench.dialect.ends !== "END") await succeeds(receiver.upToDisc());
      for (const command of receiver.commands) checkAddress(command, FROM_SENDER);
    },
  },
  {
    id: "feup.sender.reply-address",
    level: "must",
    says: "Replies with address 03 are taken, and the receiver's DISC with address 01.",
    source: SLIDES.header,
    async run(bench) {
      const { addresses } = bench.dialect;
      const receiver = await expectRepliesTaken(bench);
      if (addresses.lastUa === undefined) return;
      await setUp(() => receiver.upToDisc());
      if ((await receiver.close(FROM_RECEIVER)) || receiver.wire.lostLastBytes) return;
      const observed = receiver.wire.absence(replyMs(bench), "no UA");
      const isKnown = addresses.disc !== FROM_RECEIVER;
      const cause = isKnown ? `The DUT waits for a DISC with address ${hexByte(addresses.disc)}.` : undefined;
      fail({ expected: "UA for a DISC with address 01", observed, cause, doubtful: !isKnown });
    },
  },
  {
    id: "feup.sender.numbering",
    level: "must",
    says: "N(s) alternates from 0, and a frame is sent only when the one before is acknowledged.",
    source: SLIDES.phases,
    async run(bench) {
      const [receiver, first] = await begin(bench, { upTo: 0 });
      const early = await receiver.hear(quietMs(bench));
      check(!early || receiver.isRepeat(early, first), {
        expected: `no new frame while ${first.label} is unacknowledged`,
        observed: `${early?.label}`,
        frame: early,
      });
      await setUp(() => receiver.takeRest());
      for (const [index, frame] of receiver.frames.entries()) {
        check(frame.number === index % 2, {
          expected: `N(s) = ${index % 2} in I frame ${index + 1}`,
          observed: frame.label,
          frame,
        });
      }
    },
  },
  {
    id: "feup.sender.disc",
    level: "must",
    says: "The link is closed with DISC after the last packet.",
    source: SLIDES.phases,
    async run(bench) {
      await (await observe(bench)).upToDisc();
    },
  },
  {
    id: "feup.sender.final-ua",
    level: "must",
    says: "The receiver's DISC is answered with UA, with address 01.",
    source: SLIDES.header,
    needs: ["disc"],
    async run(bench) {
      const receiver = await observe(bench);
      await setUp(() => receiver.upToDisc());
      const ua = await receiver.close();
      check(!ua || ua.kind === "UA", { expected: "UA for DISC", observed: `${ua?.label}`, frame: ua });
      if (ua) return checkAddress(ua, FROM_RECEIVER);
      if (receiver.wire.lostLastBytes)
        undecided("The DUT flushed its output as it closed, so the pty lost its last bytes.");
      receiver.failSilent("UA for DISC", replyMs(bench), "no UA");
    },
  },
];
