// How the rules play the sender, against a DUT that receives.
import { chunks, concat } from "../../core/bytes.ts";
import type { NamedFile } from "../../core/dut.ts";
import type { Frame } from "../../core/frame.ts";
import { setUp, skip, undecided } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import { type Block, type Control, encodeBlock, SHORT_SIZE, SOH } from "../xmodem/codec.ts";
import { baseName } from "../xmodem/file-name.ts";
import { inheritor } from "../xmodem/inherit.ts";
import { plainName, requireRoom } from "../xmodem/payload.ts";
import { openingMs, TolerantSender } from "../xmodem/sending.ts";
import type { XmodemBench } from "../xmodem/variant.ts";
import { CRCS } from "./crcs.ts";
import { encodeInfo, type FieldValues, infoText } from "./fields.ts";
import { DLE, type ExtendedRequest, isExtended, requestCodec } from "./request.ts";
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
    const request = await this.awaitRequest(openingMs(this.settings));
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

/** Starts the DUT, hears its request, and has a file of two blocks ready. */
export async function asked(
  bench: ExtBench,
  existing?: readonly NamedFile[],
): Promise<TolerantExtendedSender> {
  if (bench.dialect.isUnaware) undecided("Not tried: the DUT speaks plain XMODEM only.");
  const sender = new TolerantExtendedSender(bench, await bench.start(requestCodec, { existing }), []);
  await setUp(() => sender.awaitRequest(openingMs(bench.settings)));
  sender.load(bench.random.plain(2 * sender.bufferSize));
  return sender;
}

/** As `asked`, for a rule about block 0. */
export function askedForInfo(
  bench: ExtBench,
  existing?: readonly NamedFile[],
): Promise<TolerantExtendedSender> {
  if (!bench.dialect.asksForInfo) undecided("Not tried: the DUT does not ask for file information.");
  return asked(bench, existing);
}

/** As `askedForInfo`, with `bytes` already in the file that the DUT will store to. */
export async function holdingFile(bench: ExtBench, bytes: Uint8Array, modified?: number) {
  const { storedAs: name } = bench.dialect;
  if (bench.dialect.asksForInfo && !name) skip("A file cannot be put where the DUT stores.");
  const held = { name: name ?? "", bytes, modified };
  const sender = await askedForInfo(bench, [held]);
  return { sender, held, FILE: sender.wanted("FILE") ? sender.name : held.name };
}

export const adapted = (bench: ExtBench): XmodemBench => ({
  ...bench,
  settings: { ...bench.settings, blockSize: bench.dialect.blockSize ?? SHORT_SIZE },
  variant: {
    replies: requestCodec,
    sender: (session, pieces) => new TolerantExtendedSender(bench, session, pieces),
  },
});

/** XMODEM's own sender, to which every request is a C. */
export const unaware = (bench: ExtBench): XmodemBench => ({ ...bench, variant: { replies: requestCodec } });

export const fromXmodem = inheritor("xmodem-ext", "receiver", adapted);
