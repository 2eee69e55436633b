import { chunks, concat } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import type { Received } from "../../core/wire.ts";
import { type Block, type Control, encodeBlock, SHORT_SIZE, SOH } from "../xmodem/codec.ts";
import { baseName } from "../xmodem/file-name.ts";
import { plainName, requireRoom } from "../xmodem/payload.ts";
import { TolerantSender } from "../xmodem/tolerant-sender.ts";
import { CRCS } from "./crcs.ts";
import { encodeInfo, type FieldValues, infoText } from "./fields.ts";
import { DLE, type ExtendedRequest, isExtended } from "./request.ts";
import type { ExtBench } from "./settings.ts";

/** XMODEM's tolerant sender, with the blocks that the DUT's request calls for. */
export class TolerantExtendedSender extends TolerantSender {
  declare protected readonly bench: ExtBench;
  /** Undefined after a plain request. */
  request: ExtendedRequest | undefined;
  private readonly ownName = plainName(this.random);
  private firstNumber = 1;

  get bufferSize(): number {
    return this.request?.bufferSize ?? SHORT_SIZE;
  }

  /** The value of a field in the DUT's request. */
  wanted(field: string): string | undefined {
    return this.request?.options?.values.get(field);
  }

  get name(): string {
    const wanted = this.wanted("FILE");
    return wanted ? baseName(wanted) : this.ownName;
  }

  /** Makes `bytes` the file. */
  load(bytes: Uint8Array): void {
    requireRoom(this.settings, bytes.length);
    this.pieces = chunks(bytes, this.bufferSize);
    this.delivered = 0;
  }

  override async open(): Promise<Received<Control>> {
    const request = await this.awaitRequest();
    await this.announce();
    return request;
  }

  /** Delivers block 0, if the DUT asked for it. */
  async announce(fields?: FieldValues): Promise<void> {
    if (this.bench.settings.hasFileInformation && this.wanted("FILE") !== undefined)
      await this.deliver(this.info(fields));
  }

  /** Block 0, with `fields` before the file's name and length or in their place. */
  info(fields: FieldValues = {}, size = this.file.length): Block {
    return this.infoOf(infoText(size, { ...fields, FILE: this.name, LEN: size, ...fields }, this.bufferSize));
  }

  infoOf(text: string): Block {
    this.firstNumber = 0;
    return this.encode(0, encodeInfo(text));
  }

  override encode(number: number, data: Uint8Array): Block {
    const block = encodeBlock(SOH, number, data, this.check);
    const { dleBefore } = this.bench.dialect;
    const hasDle = dleBefore === "each" || (dleBefore === "first" && number === this.firstNumber);
    return hasDle ? { ...block, bytes: concat([DLE], block.bytes) } : block;
  }

  /** A receiver that has waited long may have fallen back to a plain request for a while. */
  protected override opens(frame: Frame): boolean {
    return this.bench.dialect.isUnaware === false ? isExtended(frame) : super.opens(frame);
  }

  protected override obey(request: Frame): void {
    super.obey(request);
    this.request = isExtended(request) ? request : undefined;
    if (this.request) this.check = CRCS[this.bench.dialect.crc ?? "extended"];
  }
}
