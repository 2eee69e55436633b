import { crc32 } from "../../core/crc.ts";
import { count } from "../../core/text.ts";
import { check, fail, succeeds } from "../../core/verdict.ts";
import { is, readFrame } from "./codec.ts";
import { contentOf, packetOf, piecesOf } from "./content.ts";
import {
  BCC2_FORM_NAMES,
  BCC2_FORMS,
  byTheBook,
  type Dialect,
  establish,
  type FeupBench,
  type Trial,
} from "./dialect.ts";
import { EDITION_NAMES, EDITIONS, FROM_RECEIVER, FROM_SENDER, LINKS } from "./editions.ts";
import { learnLayout, learnParameters } from "./learn-packets.ts";
import { WRAPPING_PACKETS } from "./payload.ts";
import { connect, fileOfPackets, startSending, USUAL_FILE_BYTES } from "./receiving.ts";
import type { Settings } from "./settings.ts";
import type { Heard } from "./station.ts";
import { learnPace, patienceMs, replyMs } from "./timing.ts";
import { TolerantReceiver } from "./tolerant-receiver.ts";

const LARGE_FILE_BYTES = 20_001;

export const senderDialects = (settings: Settings): Dialect[] => [
  { ...byTheBook(settings), trial: { demands: "all", adapts: true } },
];

/** A sender shows what it expects only by going on, so each kind of reply gets a try. */
export function senderDialectsAfter(failed: Dialect, settings: Settings): Dialect[] {
  const { reached } = failed.trial ?? {};
  if (!reached) return [];
  const { command } = failed.addresses;
  const addresses = [...new Set([FROM_SENDER, command, FROM_RECEIVER])];
  const pairs =
    reached === "SET"
      ? [...addresses.map((each) => [each, each]), ...addresses.slice(1).map((ua) => [ua, FROM_SENDER])]
      : addresses.map((rr) => [FROM_SENDER, rr]);
  const others = LINKS.filter(({ set, rr0 }) => set === failed.link.set && rr0 !== failed.link.rr0);
  const plain = byTheBook(settings);
  const guesses = (["next", "same"] as const).flatMap((rr) =>
    [failed.link, ...others].flatMap((link) =>
      pairs.map(([ua = command, reply = command]): Dialect => {
        const trial = { demands: "all", adapts: false } as const;
        return { ...plain, link, rr, addresses: { ...plain.addresses, command, ua, rr: reply }, trial };
      }),
    ),
  );
  return [...guesses, { ...plain, trial: { demands: "frames", adapts: true } }];
}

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
    return (this.trial.demands === "frames" ? patienceMs : replyMs)(this.bench);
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
    const { dialect, trial } = this;
    if (this.commands.length === 0) {
      dialect.addresses.command = frame.address;
      dialect.opens = !frame.data;
      trial.reached = "SET";
      if (dialect.opens && frame.kind !== "SET") {
        dialect.link = LINKS.find(({ set }) => set === frame.control) ?? {
          ...dialect.link,
          set: frame.control,
        };
      }
    }
    if (frame.data) this.learnNumbering(frame, frame.data);
    Object.assign(frame, readFrame(frame.bytes, dialect));
    return super.isCommand(frame);
  }

  private learnNumbering({ control }: Heard, [code]: Uint8Array): void {
    const { dialect, trial, frames } = this;
    if (frames.length === 0) {
      const editions = EDITION_NAMES.map((name) => EDITIONS[name]);
      const likely = editions.find(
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
  for (let before = -1; dialect.wrapsAt === undefined; ) {
    const { kind, data: [code, number = 0] = [] } = await receiver.advance();
    if (kind === "DISC" || code === dialect.packets.end) return;
    if (code !== dialect.packets.data) continue;
    if (number <= before && before > 0 && number === 0) dialect.wrapsAt = before + 1;
    else if (number <= before) return;
    before = number;
  }
}

export async function learnSender(bench: FeupBench): Promise<void> {
  const { dialect, dut, random } = bench;
  const offered = random.plain(USUAL_FILE_BYTES);
  const file = dut.takesFiles ? offered : undefined;
  const receiver = new LearningReceiver(bench, await startSending(bench, offered), file, 1);
  await receiver.takeAll();
  const { frames, commands, trial, wire } = receiver;
  const follows = (form: Dialect["bcc2"]) => (frame: Heard) =>
    frame.bcc2 === BCC2_FORMS[form].of(frame.data ?? offered, dialect);
  const share = (form: Dialect["bcc2"]) => frames.filter(follows(form)).length;
  dialect.bcc2 =
    BCC2_FORM_NAMES.find((form) => form !== "after-stuffing" && share(form) > frames.length / 2) ?? "plain";
  learnLayout(dialect, receiver.packets, file);
  const { content } = receiver;
  const finding = receiver.contentFinding();
  const hasDisc = commands.some(is("DISC"));
  // Stopping short may only mean that it does not understand our replies.
  if (!hasDisc && dialect.ends === "data" && (finding || !file) && trial.demands !== "frames") {
    fail({ expected: "the rest of the file", observed: wire.absence(receiver.progressMs()), doubtful: true });
  }
  if (!hasDisc && dialect.ends === "DISC") dialect.ends = "END";
  dialect.intact = !finding;
  dialect.trailingByte = receiver.strays >= frames.length - 1;
  if (!file) dialect.ownFile = { size: content.length, crc32: crc32(content) };
  learnParameters(dialect, receiver.packets[0] ?? offered, (file ?? content).length);
  learnPace(bench, receiver.delays);
  if (hasDisc) await succeeds(learnClosing(receiver));
  establish(bench);

  // What goes wrong only with bytes to stuff is for the rules on stuffing.
  const isStuffingsDoing = (frame: Heard) =>
    follows("plain")(frame) || follows("after-stuffing")(frame) || packetOf(frame, dialect) !== frame.data;
  const damaged = frames.find((frame) => !isStuffingsDoing(frame));
  const { cause } = BCC2_FORMS[dialect.bcc2];
  check(!damaged, {
    expected: "a right BCC2 in each I frame",
    observed: `${damaged?.label}: ${damaged?.problem}`,
    frame: damaged,
    cause,
  });
  if (finding) fail(finding);
  if (!file)
    return bench.note(
      `The DUT sent ${count(content.length, "byte")} of its own, which could not be checked.`,
    );
  if (!dialect.packetSize) await succeeds(learnPacketSize(bench));
  if (dialect.packetSize && dialect.packets.modulus && !dialect.slowMs) await succeeds(learnWrap(bench));
}
