// The clean exchange with a DUT that receives, and the dialects in which it is tried.
import { check, fail, RESENDS, succeeds } from "../../core/verdict.ts";
import { frameCodec, isFrame, type LinkFrame, other, readFrame } from "./codec.ts";
import {
  BCC2_FORM_NAMES,
  byTheBook,
  type Dialect,
  establish,
  type FeupBench,
  type Trial,
} from "./dialect.ts";
import { EDITION_NAMES, EDITIONS, FROM_RECEIVER, LINKS, type LinkCodes } from "./editions.ts";
import type { Settings } from "./settings.ts";
import { COMMON_SIZE_ENCODINGS, type SizeEncoding } from "./sizes.ts";
import type { Heard } from "./station.ts";
import { learnPace, replyMs } from "./timing.ts";
import { TolerantSender } from "./tolerant-sender.ts";

export function receiverDialects(settings: Settings, sender?: Dialect): Dialect[] {
  if (!sender) return [{ ...byTheBook(settings), trial: { demands: "all", adapts: true } }];
  const { packetSize: _, ownFile: __, ...spoken } = sender;
  const sizeEncoding = settings.sizeEncoding ?? sender.sizeEncoding;
  const trial = { demands: "file", adapts: true, isOwn: true } as const;
  return [{ ...spoken, sizeEncoding, opens: true, ends: "DISC", intact: true, slowMs: 0, trial }];
}

/** Packets of the editions that have these frames first, then of the others. */
function likelyPackets({ link, packets }: Dialect, settings: Settings) {
  const editions = EDITION_NAMES.map((name) => EDITIONS[name]).filter((each) => each.link.set === link.set);
  const own = editions.filter((each) => each.link.rr0 === link.rr0);
  const all = [byTheBook(settings).packets, packets, ...[...own, ...editions].map((each) => each.packets)];
  const keys = all.map(({ start, data, modulus }) => `${start} ${data} ${modulus > 0}`);
  return all.filter((_, index) => keys.indexOf(keys[index] ?? "") === index);
}

export function receiverDialectsAfter(failed: Dialect, settings: Settings): Dialect[] {
  const { reached, isOwn } = failed.trial ?? {};
  const plain = byTheBook(settings);
  const base = { ...(isOwn ? failed : { ...plain, link: failed.link }), ends: "DISC", intact: true } as const;
  const tried = (demands: Trial["demands"], changes: Partial<Dialect>[]): Dialect[] =>
    changes.map((change) => ({ ...base, ...change, trial: { demands, adapts: true } }));
  const layouts = likelyPackets(failed, settings).map((packets) => ({ packets }));
  if (!reached) {
    const addresses = [plain.addresses.command, FROM_RECEIVER].filter(
      (each) => each !== base.addresses.command,
    );
    const others = addresses.map((command) => ({ addresses: { ...plain.addresses, command } }));
    return tried("file", [...others, { opens: false }]);
  }
  const sizes = settings.sizeEncoding ? [settings.sizeEncoding] : COMMON_SIZE_ENCODINGS;
  const family = EDITION_NAMES.map((name) => EDITIONS[name]).filter(
    ({ link }) => link.rr0 === failed.link.rr0,
  );
  const likeliest = isOwn ? [{ packets: failed.packets }] : family.map(({ packets }) => ({ packets }));
  const oddities: Partial<Dialect>[] = [
    ...layouts.flatMap((layout) =>
      layout.packets.modulus ? [{ ...layout, firstPacket: 1 - base.firstPacket }] : [],
    ),

    { parameters: base.parameters.toReversed() },
    { lowByteFirst: !base.lowByteFirst },
    { trailingByte: !base.trailingByte },
    { firstNumber: other(base.firstNumber) },
    ...(reached === "SET"
      ? BCC2_FORM_NAMES.filter((bcc2) => bcc2 !== base.bcc2).map((bcc2) => ({ bcc2 }))
      : []),
  ];
  // A NUL after the name suits nearly all programs in C, and few in other languages.
  const sized = (some: typeof layouts, encodings: readonly SizeEncoding[], nameEndsInNul: boolean) =>
    encodings.flatMap((sizeEncoding) => some.map((layout) => ({ ...layout, sizeEncoding, nameEndsInNul })));
  const [usual, rarer] = [sizes.slice(0, 1), sizes.slice(1)];
  return [
    ...tried("all", [
      ...sized(layouts, usual, false),
      ...sized(layouts, usual, true),
      ...sized(isOwn ? likeliest : layouts, rarer, true),
      ...sized(likeliest, rarer, false),
      ...oddities,
    ]),
    ...tried("file", [...layouts, ...sized(likeliest, rarer, true)]),
    ...tried("frames", [{}]),
  ];
}

/** Takes the DUT's replies as the truth about its codes. */
class LearningSender extends TolerantSender {
  readonly delays: number[] = [];
  private readonly namesNext = new Set<boolean>();

  override async open(): Promise<Heard | undefined> {
    const { dialect } = this;
    const own = dialect.link;
    const foreign = LINKS.find(({ set }) => set !== own.set) ?? own;
    for (const link of dialect.opens ? [own, foreign, own] : []) {
      dialect.link = link;
      await this.send(this.unnumbered("set"));
      const answer = await this.wire.poll(replyMs(this.bench), isFrame);
      if (!answer) continue;
      // The reply's own code says which SET it answers, however late it comes.
      dialect.link = answer.control === own.ua ? own : link;
      return answer;
    }
    return dialect.opens ? this.failUnanswered("UA for SET", 3) : super.open();
  }

  protected override async deliverFrame(frame: LinkFrame): Promise<Heard> {
    const { dialect } = this;
    const isFirstOfItsNumber = this.delivered < 2;
    const guesses = frame.number && isFirstOfItsNumber ? LINKS.map(({ i1 }) => i1) : [];
    const [usual = 0, ...others] = new Set([dialect.link.i1, ...guesses]);
    let refusal: Heard | undefined;
    const resends = { all: 0, file: 1, frames: RESENDS }[dialect.trial?.demands ?? "file"];
    const tries = [usual, ...others.slice(0, 1), ...Array.from({ length: resends }, () => usual)];
    for (const i1 of tries) {
      dialect.link = { ...dialect.link, i1 };
      await this.send(this.frame(this.delivered));
      const sent = this.wire.clock.now();
      const heard = await this.wire.poll(
        replyMs(this.bench),
        (reply) => isFrame(reply) && !reply.data && reply.kind !== "UA",
      );
      const reply = heard && isFrame(heard) ? this.understood(heard, frame) : undefined;
      refusal = reply ?? refusal;
      if (reply?.kind !== "RR") continue;
      this.delays.push(reply.at - sent);
      this.namesNext.add(reply.number !== frame.number);
      dialect.rr = this.namesNext.size > 1 ? "any" : this.namesNext.has(true) ? "next" : "same";
      return reply;
    }
    dialect.link = { ...dialect.link, i1: usual };
    const expected = `RR for ${frame.label}`;
    return refusal
      ? fail({ expected, observed: refusal.label, frame: refusal })
      : this.failUnanswered(expected, tries.length);
  }

  private understood(reply: Heard, frame: LinkFrame): Heard {
    if (reply.kind !== "unknown") return reply;
    const { dialect } = this;
    const has = (link: LinkCodes) =>
      link.set === dialect.link.set && Object.values(link).includes(reply.control);
    const edition = this.delivered === 0 ? LINKS.find(has) : undefined;
    if (edition) dialect.link = edition;
    else if (this.delivered < 2)
      dialect.link = { ...dialect.link, [`rr${other(frame.number)}`]: reply.control };
    return { ...readFrame(reply.bytes, dialect), at: reply.at };
  }
}

export async function learnReceiver(bench: FeupBench): Promise<void> {
  const { dialect } = bench;
  const trial = dialect.trial ?? { demands: "file", adapts: true };
  const sender = new LearningSender(bench, await bench.start(frameCodec(dialect)), {});
  await sender.open();
  trial.reached = "SET";
  await sender.deliver(1);
  trial.reached = "START";
  await sender.deliver(sender.last);
  const ending = sender.deliver(sender.last + 1);
  const takesEnd = await succeeds(ending);
  const takesDisc = await sender.close();
  dialect.ends = !takesEnd ? "data" : takesDisc ? "DISC" : "END";
  learnPace(bench, sender.delays);

  const storing = sender.expectStored();
  dialect.intact = await succeeds(storing);
  if (trial.demands !== "frames") await storing;
  if (trial.demands === "all") {
    await ending;
    check(takesDisc, { expected: "DISC for DISC", observed: sender.wire.absence(replyMs(bench)) });
    const isMissing = (await sender.isStored()) === false;
    check(!isMissing, { expected: "the file to be stored", observed: "no such file" });
  }
  establish(bench);
  await storing;
  await ending;
}
