import type { Peer } from "../../core/suite.ts";
import { type Block, EOT } from "../xmodem/codec.ts";
import { baseName } from "../xmodem/file-name.ts";
import { Receiver } from "../xmodem/receiver.ts";
import { type Header, lengthIn, readHeader } from "./codec.ts";

/** The reference receiver. */
export class BatchReceiver extends Receiver {
  /** Of the file that is coming; undefined between files. */
  protected header: Header | undefined;
  protected override mostRequests = 20;

  override async play(peer: Peer): Promise<void> {
    for (let header = await this.nextHeader(); header.name; header = await this.nextHeader()) {
      this.length = lengthIn(header);
      this.keep(peer, header, await this.receive((bytes) => peer.progress(bytes, this.length)));
    }
  }

  protected keep(peer: Peer, header: Header, data: Uint8Array): void {
    peer.store(data.subarray(0, lengthIn(header)), baseName(header.name));
  }

  protected async nextHeader(): Promise<Header> {
    this.header = undefined;
    this.startOver();
    for (;;) {
      const block = await this.nextBlock();
      if (block) return this.acceptHeader(block);
      await this.onRepeatedEot();
    }
  }

  protected async acceptHeader(block: Block): Promise<Header> {
    this.header = readHeader(block.data);
    await this.acknowledge();
    this.hasBegun = false;
    return this.header;
  }

  protected async onRepeatedEot(): Promise<void> {
    await this.countError(EOT);
    await this.acceptEot();
    this.hasBegun = false;
  }

  protected override isNext(block: Block): boolean {
    return this.header ? super.isNext(block) : block.number === 0;
  }

  protected override isRepeat(block: Block): boolean {
    return this.header && this.blocks.length === 0 ? block.number === 0 : super.isRepeat(block);
  }

  protected override async onRepeat(block: Block): Promise<void> {
    await super.onRepeat(block);
    // After block 0 the sender waits to be asked again.
    this.hasBegun = this.blocks.length > 0;
  }
}
