import { equal } from "../../core/bytes.ts";
import { check, RESENDS, succeeds } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import { ACK, type Block, isBlock, isPacket, type Packet } from "../xmodem/codec.ts";
import { TolerantReceiver } from "../xmodem/tolerant-receiver.ts";
import { readHeader } from "./codec.ts";
import type { BatchBench } from "./settings.ts";

/** How soon a sender goes on that does not wait to be asked again. To such a one, a C would be a refusal. */
const UNASKED_MS = 200;

/** XMODEM's tolerant receiver, with block 0 before the file and the closing block after it. */
export class TolerantBatchReceiver extends TolerantReceiver {
  declare protected readonly bench: BatchBench;
  /** The block 0 that was acknowledged last. */
  private header: Block | undefined;

  /** Asks for the next block 0, and leaves it unanswered. */
  async nextHeader(): Promise<Block> {
    const frame = this.answered ? await this.askAgain(({ kind }) => kind === "EOT") : await super.open();
    check(isBlock(frame) && frame.number === 0, {
      expected: "block 0",
      observed: frame.label,
      frame,
      cause:
        isBlock(frame) && frame.number === 1 && !this.header ? "The DUT speaks plain XMODEM." : undefined,
    });
    return frame;
  }

  async acceptHeader(block: Block): Promise<void> {
    this.startOver();
    this.header = block;
    this.sawEot = !readHeader(block.data).name;
    await this.acknowledge();
  }

  /** Acknowledges the EOT, and leaves the batch open. */
  async acknowledgeFile(): Promise<void> {
    await super.acknowledgeEnd();
    this.sawEot = false;
  }

  override async acknowledgeEnd(): Promise<void> {
    if (!this.sawEot) return;
    await this.acknowledgeFile();
    const { dialect } = this.bench;
    if (dialect.closes === false) return;
    const next = this.nextHeader();
    const hasCome = await succeeds(next);
    dialect.closes ??= hasCome;
    // A DUT with more files of its own is cancelled as the rule ends.
    this.sawEot = hasCome && !readHeader((await next).data).name;
    if (this.sawEot) await this.acknowledge();
  }

  protected override async open(): Promise<Received<Packet>> {
    const header = this.header ?? (await this.nextHeader());
    if (!this.header) await this.acceptHeader(header);
    return this.askAgain(({ bytes }) => equal(bytes, header.bytes));
  }

  private async askAgain(isRepeat: (frame: Packet | Received<Packet>) => boolean): Promise<Received<Packet>> {
    if (this.answered) this.requests = [this.answered];
    for (let repeats = 0; ; repeats++) {
      const frame =
        (await this.wire.poll(UNASKED_MS * this.wire.clock.speed, isPacket)) ?? (await super.open());
      if (!isRepeat(frame) || repeats === RESENDS) return frame;
      await this.wire.send(ACK);
    }
  }
}
