// The clean exchange with a DUT that sends.
import { crc32 } from "../../core/crc.ts";
import { count } from "../../core/text.ts";
import { check, fail, succeeds } from "../../core/verdict.ts";
import { BCC2_FORM_NAMES, BCC2_FORMS, type Bcc2Form } from "./bcc2.ts";
import { is, readFrame } from "./codec.ts";
import { contentOf, hasBareFlag, piecesOf } from "./content.ts";
import { type Dialect, establish, type FeupBench, type Trial } from "./dialect.ts";
import { ALL_EDITIONS, FROM_RECEIVER, FROM_SENDER, LINKS } from "./editions.ts";
import { learnLayout, learnParameters } from "./learn-packets.ts";
import { WRAPPING_PACKETS } from "./payload.ts";
import { connect, fileOfPackets, startSending, USUAL_FILE_BYTES } from "./receiving.ts";
import type { Heard } from "./station.ts";
import { learnPace, patienceMs, replyMs } from "./timing.ts";
import { TolerantReceiver } from "./tolerant-receiver.ts";

const LARGE_FILE_BYTES = 20_001;

/** Takes the DUT's frames as the truth about its codes. */
class LearningReceiver extends TolerantReceiver {
  readonly delays: number[] = [];

  get trial(): Trial {
    return this.dialect.trial ?? { demands: "frames", adapts: true };
  }

  override async hear(ms: number): Promise<Heard | undefined> {
    const began = this.wire.clock.now();
    const frame = await super.hear(ms);
    if (frame) this.delays.push(frame.at - began);
    return frame;
  }

  override progressMs(): number {
    return this.trial.demands === "frames" ? patienceMs(this.bench) : replyMs(this.bench);
  }

  /** Serves the DUT until it sends DISC or no more. */
  async takeAll(): Promise<void> {
    await this.expectCommand("SET", this.bench.dut.fresh ? 2 * replyMs(this.bench) : patienceMs(this.bench));
    while (this.frames.length < 2) await this.advance();
    while (!this.isAtEnd() && (await this.advance(this.progressMs())));
  }

  override isAtEnd(): boolean {
    return super.isAtEnd() && this.commands.at(-1)?.kind === "DISC";
  }

  protected override isCommand(frame: Heard): boolean {
    if (this.commands.length === 0) this.learnOpening(frame);
    if (frame.data) this.learnNumbering(frame, frame.data);
    Object.assign(frame, readFrame(frame.bytes, this.dialect));
    return super.isCommand(frame);
  }

  private learnOpening({ kind, address, control, data }: Heard): void {
    const { dialect, trial } = this;
    dialect.addresses.command = address;
    dialect.opens = !data;
    trial.reached = "SET";
    if (dialect.opens && kind !== "SET")
      dialect.link = LINKS.find(({ set }) => set === control) ?? { ...dialect.link, set: control };
  }

  private learnNumbering({ control }: Heard, [code]: Uint8Array): void {
    const { dialect, trial, frames } = this;
    if (frames.length === 0) {
      const likely = ALL_EDITIONS.find(
        ({ link, packets }) => link.set === dialect.link.set && packets.start === code,
      );
      if (likely && code !== dialect.packets.start) {
        dialect.packets = likely.packets;
        if (trial.adapts) dialect.link = likely.link;
      }
      dialect.firstNumber = control === dialect.link.i0 ? 0 : 1;
      trial.reached = "START";
    }
    if (control !== dialect.link.i0 && frames.every(({ number }) => number === 0)) {
      dialect.link = { ...dialect.link, i1: control };
    }
  }
}

/** Finds the DISC that gets a UA. A wrong one may hang the DUT, so each has a transfer of its own. */
async function learnClosing(first: TolerantReceiver): Promise<void> {
  const { bench, dialect } = first;
  for (const disc of new Set([FROM_RECEIVER, FROM_SENDER, dialect.addresses.rr])) {
    const receiver = disc === FROM_RECEIVER ? first : await connect(bench, { file: fileOfPackets(bench, 1) });
    await receiver.upToDisc();
    const ua = await receiver.close(disc);
    if (ua) Object.assign(dialect.addresses, { disc, lastUa: ua.address });
    if (ua || receiver.wire.lostLastBytes) return;
  }
}

/** The usual file fitted in one packet; a larger one shows whether the DUT cuts files up at all. */
async function learnPacketSize(bench: FeupBench): Promise<void> {
  const receiver = await connect(bench, { file: bench.random.plain(LARGE_FILE_BYTES) });
  await receiver.takeRest();
  const [first, second] = piecesOf(receiver.packets, bench.dialect);
  if (first && second) bench.dialect.packetSize = contentOf([first], bench.dialect).length;
}

/** Lets the DUT send until its packet numbers wrap, as its receiver may count on the same modulus. */
async function learnWrap(bench: FeupBench): Promise<void> {
  const { dialect } = bench;
  const receiver = await connect(bench, { file: fileOfPackets(bench, WRAPPING_PACKETS) });
  for (let before = -1; ; ) {
    const { kind, data: [code, number = 0] = [] } = await receiver.advance();
    if (kind === "DISC" || code === dialect.packets.end) return;
    if (code !== dialect.packets.data) continue;
    if (number === 0 && before > 0) dialect.wrapsAt = before + 1;
    if (number <= before) return;
    before = number;
  }
}

const hasBcc2 = (form: Bcc2Form, { data, bcc2 }: Heard, dialect: Dialect): boolean =>
  data !== undefined && bcc2 === BCC2_FORMS[form].of(data, dialect);

/** The form that most frames have. That taken after stuffing shows only in the rule on stuffing. */
function usualBcc2(frames: readonly Heard[], dialect: Dialect): Bcc2Form {
  const isUsual = (form: Bcc2Form) =>
    frames.filter((frame) => hasBcc2(form, frame, dialect)).length > frames.length / 2;
  return BCC2_FORM_NAMES.find((form) => form !== "after-stuffing" && isUsual(form)) ?? "plain";
}

/** What goes wrong only with bytes to stuff is left to the rules on stuffing. */
function checkBcc2({ frames, dialect }: TolerantReceiver): void {
  for (const frame of frames) {
    const isBare = hasBareFlag(frame, dialect);
    check(isBare || hasBcc2("plain", frame, dialect) || hasBcc2("after-stuffing", frame, dialect), {
      expected: "a right BCC2 in each I frame",
      observed: `${frame.label}: ${frame.problem}`,
      frame,
      cause: BCC2_FORMS[dialect.bcc2].cause,
    });
  }
}

/** Fills the dialect in from a transfer that has come to its end, or has stopped. */
async function learnFrom(receiver: LearningReceiver): Promise<void> {
  const { bench, dialect, file, frames, trial } = receiver;
  dialect.bcc2 = usualBcc2(frames, dialect);
  learnLayout(dialect, receiver.packets, file);
  const { content, packets } = receiver;
  const isIntact = !receiver.contentFinding();
  const hasDisc = receiver.commands.some(is("DISC"));
  const hasStoppedShort = !hasDisc && dialect.ends === "data" && !(file && isIntact);
  // That may only mean that it does not understand our replies.
  if (hasStoppedShort && trial.demands !== "frames")
    receiver.failSilent("the rest of the file", receiver.progressMs());
  if (!hasDisc && dialect.ends === "DISC") dialect.ends = "END";
  dialect.intact = isIntact;
  dialect.trailingByte = receiver.strays >= frames.length - 1;
  if (!file) dialect.ownFile = { size: content.length, crc32: crc32(content) };
  if (packets[0]) learnParameters(dialect, packets[0], (file ?? content).length);
  learnPace(bench, receiver.delays);
  if (hasDisc) await succeeds(learnClosing(receiver));
}

export async function learnSender(bench: FeupBench): Promise<void> {
  const { dialect, dut, random } = bench;
  const offered = random.plain(USUAL_FILE_BYTES);
  const file = dut.takesFiles ? offered : undefined;
  const receiver = new LearningReceiver(bench, await startSending(bench, offered), file, 1);
  await receiver.takeAll();
  await learnFrom(receiver);
  establish(bench);

  checkBcc2(receiver);
  if (!file) {
    const size = count(receiver.content.length, "byte");
    return bench.note(`The DUT sent ${size} of its own, which could not be checked.`);
  }
  const finding = receiver.contentFinding();
  if (finding) fail(finding);
  if (!dialect.packetSize) await succeeds(learnPacketSize(bench));
  if (dialect.packetSize && dialect.packets.modulus && !dialect.slowMs) await succeeds(learnWrap(bench));
}
