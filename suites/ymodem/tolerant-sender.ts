import { chunks } from "../../core/bytes.ts";
import { succeeds } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import { type Block, type Control, isRequest, SHORT_SIZE } from "../xmodem/codec.ts";
import { plainName, requireRoom } from "../xmodem/payload.ts";
import { padded } from "../xmodem/sender.ts";
import { openingMs, TolerantSender } from "../xmodem/tolerant-sender.ts";
import { CLOSING, encodeHeader, type Header, headerOf } from "./codec.ts";
import type { BatchBench } from "./settings.ts";

/** The date of the files that the rules make. */
export const MODIFIED = Date.UTC(2001, 1, 3, 4, 5, 6);

/** XMODEM's tolerant sender, with block 0 before the file and the closing block after it. */
export class TolerantBatchSender extends TolerantSender {
  declare protected readonly bench: BatchBench;
  header = headerOf({ name: plainName(this.random), bytes: this.file, modified: MODIFIED });

  override async open(): Promise<Received<Control>> {
    const request = await super.open();
    await this.announce();
    return request;
  }

  override async endFile(): Promise<boolean> {
    const isAcknowledged = await this.endOnlyFile();
    const { dialect } = this.bench;
    const closing = this.headerBlock(CLOSING);
    if (dialect.closes === false) await this.wire.send(closing);
    else this.isOver = await succeeds(this.deliver(closing));
    dialect.closes ??= this.isOver || this.wire.lostLastBytes;
    return isAcknowledged;
  }

  /** Makes `bytes` the next file. */
  load(bytes: Uint8Array): void {
    requireRoom(this.settings, bytes.length);
    this.pieces = chunks(padded(bytes, SHORT_SIZE), SHORT_SIZE);
    this.header = headerOf({ name: plainName(this.random), bytes, modified: MODIFIED });
    this.delivered = 0;
  }

  headerBlock(header: Header = this.header, size?: number): Block {
    return this.encode(0, encodeHeader(header, size));
  }

  /** Delivers block 0, and waits until block 1 is due. */
  async announce(block = this.headerBlock()): Promise<void> {
    await this.deliver(block);
    await this.awaitHabit("asksForData");
  }

  /** Ends the file but not the batch, and waits until the next block 0 is due. */
  async endOnlyFile(): Promise<boolean> {
    const isAcknowledged = await super.endFile();
    this.isOver = false;
    await this.awaitHabit("asksForMore");
    return isAcknowledged;
  }

  /** A receiver may leave its request to its next time-out. It does not change the check. */
  expectRequest(expected: string): Promise<unknown> {
    return this.wire.expect(expected, openingMs(this.settings), isRequest);
  }

  private async awaitHabit(habit: "asksForData" | "asksForMore"): Promise<void> {
    const { dialect } = this.bench;
    if (dialect[habit] === false) return;
    const hasAsked = await succeeds(this.expectRequest("a request"));
    dialect[habit] ??= hasAsked;
  }
}
