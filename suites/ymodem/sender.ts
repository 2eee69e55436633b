import { chunks } from "../../core/bytes.ts";
import type { Peer } from "../../core/suite.ts";
import { check, succeeds } from "../../core/verdict.ts";
import { CHECKS, isRequest, LONG_SIZE } from "../xmodem/codec.ts";
import { baseName } from "../xmodem/file-name.ts";
import { Sender } from "../xmodem/sender.ts";
import { CLOSING, encodeHeader, type Header, headerOf } from "./codec.ts";

/** The reference sender. */
export class BatchSender extends Sender {
  override async play({ files, progress }: Peer): Promise<void> {
    await this.awaitRequest();
    for (const [index, file] of files.entries()) {
      if (index > 0) await this.awaitNextRequest("the next block 0");
      await this.announce(headerOf({ ...file, name: baseName(file.name) }));
      await this.awaitNextRequest("the file's data");
      await this.sendFile(file.bytes, progress);
    }
    // Every file has been acknowledged, so a receiver that is gone by now has lost nothing.
    this.answerMs = this.settings.replyTimeout;
    await succeeds(this.close(files.length > 0));
  }

  override end(): Promise<void> {
    // A C in answer to EOT is the request that follows a lost ACK.
    this.hasHadAck = false;
    return super.end();
  }

  protected async close(followsFile: boolean): Promise<void> {
    if (followsFile) await this.awaitNextRequest("the next block 0");
    await this.announce(CLOSING);
  }

  protected async announce(header: Header): Promise<void> {
    await this.deliver(this.encode(0, encodeHeader(header)));
  }

  /** The batch's first request has chosen the check: a later NAK may be a refusal, and changes nothing. */
  protected async awaitNextRequest(what: string): Promise<void> {
    const expected = `a request for ${what}`;
    const frame = await this.wire.expect(expected, this.answerMs, (f) => this.isCancel(f) || isRequest(f));
    check(frame.kind !== "CAN", { expected, observed: "CAN", frame });
    this.hasHadAck = false;
  }

  protected override split(file: Uint8Array): Uint8Array[] {
    const inLongBlocks = this.check === CHECKS.checksum ? 0 : file.length - (file.length % LONG_SIZE);
    return [
      ...chunks(file.subarray(0, inLongBlocks), LONG_SIZE),
      ...super.split(file.subarray(inLongBlocks)),
    ];
  }
}
