import { concat } from "../../core/bytes.ts";
import type { NamedFile } from "../../core/dut.ts";
import type { Frame } from "../../core/frame.ts";
import type { Peer } from "../../core/suite.ts";
import { count } from "../../core/text.ts";
import type { Received, Wire } from "../../core/wire.ts";
import { type Block, CAN, type Check, type Packet, type Request, SHORT_SIZE } from "../xmodem/codec.ts";
import { baseName } from "../xmodem/file-name.ts";
import { Receiver } from "../xmodem/receiver.ts";
import { ABORT, extendedCodec, formatAfter } from "./codec.ts";
import { CRCS } from "./crcs.ts";
import { decimal, escapeOptions, type Info, readDate, readInfo, writeDate, writeFields } from "./fields.ts";
import { BUFFER_SIZES, DLE, encodeRequest, WAKE_UP } from "./request.ts";
import type { ExtSettings } from "./settings.ts";

/** Fewer bytes than this in a whole wait are no block on its way. */
const TRICKLE = 64;

/** Repeats a wait while a block arrives: on a slow line a large one outlasts any time-out. */
export async function whileArriving<T>(wire: Wire<Packet>, wait: () => Promise<T | undefined>) {
  const limit = wire.bytesHeard + Math.max(...BUFFER_SIZES) + TRICKLE;
  for (;;) {
    const heard = wire.bytesHeard;
    const frame = await wait();
    if (frame || wire.bytesHeard < heard + TRICKLE || wire.bytesHeard > limit) return frame;
  }
}

/** The reference receiver. */
export class ExtendedReceiver extends Receiver<ExtSettings> {
  protected override mostErrors = this.settings.retries;
  protected override mostRequests = Math.ceil(this.settings.syncTimeout / this.settings.crcPeriod);
  /** What stands between its request's brackets. */
  protected options: string | undefined;
  protected info: Info | undefined;
  private asksForChecksums = false;

  override async play(peer: Peer): Promise<void> {
    const { hasFileInformation, file } = this.settings;
    if (!hasFileInformation) return super.play(peer);
    do {
      this.info = undefined;
      this.startOver();
      this.options = file ? this.askFor(file, peer.load(baseName(file))) : "F";
      await this.takeFile(peer);
    } while (!file && (decimal(this.field("FILESLEFT")) ?? 0) > 1);
  }

  override async accept(block: Block): Promise<void> {
    await super.accept(block);
    this.expectBlocks();
  }

  protected field(name: string): string | undefined {
    return this.info?.values.get(name);
  }

  protected askFor(name: string, held: NamedFile | undefined): string {
    const date = held?.modified === undefined ? undefined : writeDate(held.modified);
    const about = this.settings.resume
      ? { POS: held?.bytes.length }
      : { LEN: held?.bytes.length, DATE: date };
    return escapeOptions(writeFields({ FILE: name, ...about }));
  }

  protected async takeFile(peer: Peer): Promise<void> {
    const first = await this.nextBlock();
    // EOT in place of block 0 skips the file, and must leave it as it is.
    if (!first) return this.acceptEot();
    if (first.number === 0) this.info = this.read(first);
    const name = this.nameToStore();
    const held = name === undefined ? undefined : peer.load(name);
    const size = decimal(this.field("LEN")) ?? (this.info?.size || undefined);
    if (held && this.isUpToDate(held, size)) return this.wire.send(CAN);

    const kept = await this.keptPart(held);
    this.length = size === undefined ? undefined : size - kept.length;
    if (this.info) await this.acknowledge();
    else await this.accept(first);
    this.expectBlocks();
    const data = await this.receive((bytes) => peer.progress(kept.length + bytes, size));
    peer.store(concat(kept, data.subarray(0, this.length)), name);
  }

  protected read(block: Block): Info {
    return readInfo(block.data);
  }

  protected nameToStore(): string | undefined {
    const name = this.settings.file ?? this.field("FILE");
    return name ? baseName(name) : undefined;
  }

  protected isUpToDate({ bytes, modified }: NamedFile, size: number | undefined): boolean {
    const date = readDate(this.field("DATE"));
    return size === bytes.length && date !== undefined && modified !== undefined && date <= modified;
  }

  /** The start of the file that the sender leaves out. */
  protected async keptPart(held: NamedFile | undefined): Promise<Uint8Array> {
    const from = decimal(this.field("POS")) ?? 0;
    const bytes = (this.settings.resume && held?.bytes) || new Uint8Array(0);
    if (from > bytes.length)
      await this.abort(`no POS past the ${count(bytes.length, "byte")} held`, `POS=${from}`);
    return bytes.subarray(0, from);
  }

  /** The standard CRC shows a sender that knows nothing of the extensions. */
  protected get checks(): Check[] {
    const [first] = this.blocks;
    return first && this.settings.bufferSize > SHORT_SIZE ? [first.check] : [CRCS.extended, CRCS.standard];
  }

  protected expectBlocks(): void {
    if (this.asksForChecksums) return;
    const { bufferSize, characterTimeout } = this.settings;
    const format = { ...formatAfter(this.blocks, bufferSize, this.length), checks: this.checks };
    this.wire.use(extendedCodec(format, characterTimeout));
  }

  protected request(): Frame[] {
    const request = encodeRequest(this.settings.bufferSize, this.options);
    return this.options && this.settings.file ? [WAKE_UP, request] : [request];
  }

  protected override async ask(request: Request): Promise<void> {
    this.asksForChecksums = request === "NAK";
    if (this.asksForChecksums) return super.ask(request);
    this.requestsSent++;
    this.expectBlocks();
    await this.wire.sendTogether(...this.request());
  }

  protected override wait(ms: number): Promise<Received<Packet> | undefined> {
    // The document's first table has a DLE before the block.
    return whileArriving(this.wire, () =>
      this.wire.poll(ms, ({ bytes }) => bytes.length > 1 || bytes[0] !== DLE),
    );
  }

  protected override isFull(block: Block): boolean {
    const mayBeShort = block.check !== CRCS.standard || this.settings.bufferSize === SHORT_SIZE;
    return (mayBeShort && !this.asksForChecksums) || super.isFull(block);
  }

  protected override isNext(block: Block): boolean {
    const mayBeInfo = this.options !== undefined && !this.info && this.blocks.length === 0;
    return (mayBeInfo && block.number === 0) || super.isNext(block);
  }

  protected override isRepeat(block: Block): boolean {
    return this.info && this.blocks.length === 0 ? block.number === 0 : super.isRepeat(block);
  }

  protected override cancel(): Promise<void> {
    return this.wire.send(ABORT);
  }
}
