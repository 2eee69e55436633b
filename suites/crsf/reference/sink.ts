import { ascii } from "../../../core/bytes.ts";
import { serve } from "../../../core/serve.ts";
import { encode, ID, mspCodec, packWords } from "../../msp/codec.ts";
import { CHANNEL_BYTES, CHANNELS, microseconds, unpackChannels } from "../channels.ts";
import { type CrsfFrame, TYPE } from "../codec.ts";
import { mspLinkAmong } from "../observers.ts";
import { Node } from "./node.ts";

/** Takes RC frames. It stores a line of microseconds for each change, and answers MSP_RC on a second link. */
export class Sink extends Node {
  protected channels = Array<number>(CHANNELS).fill(1500);
  private lines = "";

  override run(): Promise<unknown> {
    const link = mspLinkAmong(this.peer.links);
    return Promise.all([super.run(), link && this.answerMsp(link)]);
  }

  protected onFrame(frame: CrsfFrame): void {
    if (!this.isChannels(frame)) return;
    const channels = this.decode(frame.payload);
    if (channels.join() === this.channels.join()) return;
    this.channels = channels;
    this.lines += `${channels.join(" ")}\n`;
    this.peer.store(ascii(this.lines));
  }

  protected isChannels({ type, payload }: CrsfFrame): boolean {
    const fits = this.peer.settings.edition.extraBytes
      ? payload.length >= CHANNEL_BYTES
      : payload.length === CHANNEL_BYTES;
    return type === TYPE.channels && fits;
  }

  protected decode(payload: Uint8Array): number[] {
    return unpackChannels(payload).map((ticks) => Math.round(microseconds(ticks)));
  }

  private answerMsp(link: string): Promise<void> {
    const wire = this.peer.wire(mspCodec, link);
    return serve(wire, async (message) => {
      if (message.kind !== "request" || message.problem || message.id !== ID.RC) return;
      const [roll = 0, pitch = 0, throttle = 0, yaw = 0, ...others] = this.channels;
      await wire.send(
        encode(message.version, "reply", ID.RC, packWords([roll, pitch, yaw, throttle, ...others])),
      );
    });
  }
}
