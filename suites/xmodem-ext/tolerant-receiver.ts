import { equal } from "../../core/bytes.ts";
import { check, RESENDS } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import { type Block, type Check, isBlock, type Packet } from "../xmodem/codec.ts";
import { type Launched, TolerantReceiver } from "../xmodem/tolerant-receiver.ts";
import { extendedCodec, formatAfter } from "./codec.ts";
import { CRCS } from "./crcs.ts";
import { escapeOptions, readInfo, writeFields } from "./fields.ts";
import { whileArriving } from "./receiver.ts";
import { encodeRequest, WAKE_UP } from "./request.ts";
import type { ExtBench } from "./settings.ts";

const UNASKED_MS = 500;

/** The options that ask for a DUT's file where the user has named it. */
export const byName = ({ settings: { file, hasFileInformation } }: ExtBench): string | undefined =>
  file && hasFileInformation ? escapeOptions(writeFields({ FILE: file })) : undefined;

/** XMODEM's tolerant receiver, asking for Extended blocks and taking a block 0 that it has asked for. */
export class TolerantExtendedReceiver extends TolerantReceiver {
  declare protected readonly bench: ExtBench;
  bufferSize: number;
  /** What goes between its request's brackets. */
  options: string | undefined;
  wakesUp: boolean;
  private first: Received<Packet> | undefined;

  constructor(bench: ExtBench, launched: Launched) {
    super(bench, launched);
    this.bufferSize = bench.settings.bufferSize;
    this.options = byName(bench);
    this.wakesUp = this.options !== undefined;
  }

  /** The DUT's answer to the request, left unanswered. */
  async firstAnswer(): Promise<Received<Packet>> {
    this.first ??= await super.open();
    return this.first;
  }

  /** Block 0, left unanswered. */
  async expectInfo() {
    const frame = await this.firstAnswer();
    check(isBlock(frame) && frame.number === 0, { expected: "block 0", observed: frame.label, frame });
    return { ...readInfo(frame.data), frame };
  }

  /** As `firstAnswer`, where the DUT is free to give none. */
  async askOnce(): Promise<Received<Packet> | undefined> {
    await this.ask();
    this.first = await this.wait(this.settings.crcPeriod);
    return this.first;
  }

  /** The document does not say whether the next file of a batch waits for a request, so both are served. */
  async awaitNextFile(): Promise<void> {
    this.startOver();
    this.expectBlocks();
    this.first = await this.wait(UNASKED_MS);
    this.sawEot = false;
  }

  protected override async open(): Promise<Received<Packet>> {
    const first = await this.firstAnswer();
    if (this.options === undefined || !isBlock(first) || first.number !== 0) return first;
    for (let repeats = 0; ; repeats++) {
      await this.acknowledge();
      this.expectBlocks();
      const frame = (await this.wait(this.settings.replyTimeout)) ?? (await this.onSilence());
      if (!equal(frame.bytes, first.bytes) || repeats === RESENDS) return frame;
    }
  }

  protected override async ask(): Promise<void> {
    this.requestsSent++;
    this.expectBlocks();
    await this.wire.sendTogether(
      ...(this.wakesUp ? [WAKE_UP] : []),
      encodeRequest(this.bufferSize, this.options),
    );
  }

  protected override wait(ms: number): Promise<Received<Packet> | undefined> {
    return whileArriving(this.wire, () => super.wait(ms));
  }

  protected override store(block: Block): void {
    super.store(block);
    this.expectBlocks();
  }

  protected override get checks(): Check[] {
    return Object.values(CRCS);
  }

  private expectBlocks(): void {
    const format = formatAfter(this.blocks, this.bufferSize, this.file?.length);
    this.wire.use(extendedCodec({ ...format, checks: this.checks }, this.bench.settings.characterTimeout));
  }
}
