// The clean exchange with a DUT that receives.
import { check, fail, RESENDS } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import { findingIn } from "./checks.ts";
import { frameCodec, isFrame, type LinkFrame, other, readFrame } from "./codec.ts";
import { establish, type FeupBench } from "./dialect.ts";
import { LINKS, type LinkCodes } from "./editions.ts";
import type { Heard } from "./station.ts";
import { learnPace, replyMs } from "./timing.ts";
import { TolerantSender } from "./tolerant-sender.ts";

const RESENDS_ON_TRIAL = { all: 0, file: 1, frames: RESENDS };

const isSupervisory = (frame: Received<LinkFrame>): frame is Heard =>
  isFrame(frame) && !frame.data && frame.kind !== "UA";

/** Takes the DUT's replies as the truth about its codes. */
class LearningSender extends TolerantSender {
  readonly delays: number[] = [];

  override async open(): Promise<Heard | undefined> {
    const { dialect } = this;
    if (!dialect.opens) return super.open();
    const own = dialect.link;
    const foreign = LINKS.find(({ set }) => set !== own.set) ?? own;
    const tries = [own, foreign, own];
    for (const link of tries) {
      dialect.link = link;
      await this.send(this.unnumbered("set"));
      const answer = await this.wire.poll(replyMs(this.bench), isFrame);
      if (!answer) continue;
      // The reply's own code says which SET it answers, however late it comes.
      dialect.link = answer.control === own.ua ? own : link;
      return answer;
    }
    return this.failUnanswered("UA for SET", tries.length);
  }

  protected override async deliverFrame(frame: LinkFrame): Promise<void> {
    const { dialect, wire } = this;
    const usual = dialect.link.i1;
    const tries = this.codesToTry(frame);
    let refusal: Heard | undefined;
    for (const i1 of tries) {
      dialect.link = { ...dialect.link, i1 };
      await this.send(this.frame(this.delivered));
      const sentAt = wire.clock.now();
      const heard = await wire.poll(replyMs(this.bench), isSupervisory);
      const reply = heard && this.understood(heard, frame);
      refusal = reply ?? refusal;
      if (reply?.kind !== "RR") continue;
      this.delays.push(reply.at - sentAt);
      const names = reply.number === frame.number ? "same" : "next";
      dialect.rr = this.delivered === 0 || dialect.rr === names ? names : "any";
      return;
    }
    dialect.link = { ...dialect.link, i1: usual };
    const expected = `RR for ${frame.label}`;
    if (refusal) fail({ expected, observed: refusal.label, frame: refusal });
    this.failUnanswered(expected, tries.length);
  }

  /** The code of I1 for each send of `frame`. The first I1 is also tried as another edition writes it. */
  private codesToTry(frame: LinkFrame): number[] {
    const { link, trial } = this.dialect;
    const isFirstI1 = frame.number === 1 && this.delivered < 2;
    const foreign = isFirstI1 ? LINKS.find(({ i1 }) => i1 !== link.i1) : undefined;
    const resends = RESENDS_ON_TRIAL[trial?.demands ?? "file"];
    return [link.i1, ...(foreign ? [foreign.i1] : []), ...Array<number>(resends).fill(link.i1)];
  }

  /** An unknown reply to the first frames is another edition's, or else the DUT's own RR. */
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
  const sender = new LearningSender(bench, await bench.start(frameCodec(dialect)));
  await sender.open();
  trial.reached = "SET";
  await sender.deliver(1);
  trial.reached = "START";
  await sender.deliver(sender.last);
  const atEnd = await findingIn(sender.deliver(sender.last + 1));
  const takesDisc = await sender.close();
  if (atEnd) dialect.ends = "data";
  else dialect.ends = takesDisc ? "DISC" : "END";
  learnPace(bench, sender.delays);

  const inFile = await findingIn(sender.expectStored());
  dialect.intact = !inFile;
  if (inFile && trial.demands !== "frames") fail(inFile);
  if (trial.demands === "all") {
    if (atEnd) fail(atEnd);
    check(takesDisc, { expected: "DISC for DISC", observed: sender.wire.absence(replyMs(bench)) });
    const isMissing = (await sender.isStored()) === false;
    check(!isMissing, { expected: "the file to be stored", observed: "no such file" });
  }
  establish(bench);
  const finding = inFile ?? atEnd;
  if (finding) fail(finding);
}
