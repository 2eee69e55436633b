import { count } from "../../core/text.ts";
import { fail } from "../../core/verdict.ts";
import type { Received, Wire } from "../../core/wire.ts";
import { encodeFrame, type Framing, is, type LinkFrame } from "./codec.ts";
import type { LinkCodes } from "./editions.ts";
import { framingOf, type Settings } from "./settings.ts";

export type Heard = Received<LinkFrame> & LinkFrame;

const TIMEOUT_MS = 2000;
/** More than the handout's example of three, to get through a noisy line. */
const RETRIES = 9;
/** A REJ shows that the line is alive, so it is not counted with the time-outs. */
const MOST_REJECTIONS = 60;

/** What the two reference roles share: frames, and commands that a timer protects. */
export class Station {
  protected timeoutMs: number;
  protected retries: number;
  protected mostRejections = MOST_REJECTIONS;

  constructor(
    readonly wire: Wire<LinkFrame>,
    readonly settings: Settings,
    readonly framing: Framing = framingOf(settings),
  ) {
    this.timeoutMs = settings.timeout ?? TIMEOUT_MS;
    this.retries = settings.retries ?? RETRIES;
  }

  encode(address: number, code: keyof LinkCodes, data?: Uint8Array): LinkFrame {
    return encodeFrame(this.framing, address, this.framing.link[code], data);
  }

  /** Sends `frame` until its answer comes; a REJ among the `wanted` frames gets it sent again at once. */
  protected async command(frame: LinkFrame, expected: string, wanted: (f: Heard) => boolean): Promise<Heard> {
    for (let timeouts = 0, rejections = 0; ; ) {
      await this.wire.send(frame);
      const answer = await this.answer(wanted);
      if (answer && answer.kind !== "REJ") return answer;
      if (answer && ++rejections > this.mostRejections) {
        fail({ expected, observed: `${answer.label} for each of ${rejections} copies`, frame: answer });
      }
      if (!answer && (this.wire.closed || ++timeouts > this.retries)) {
        const observed = this.wire.closed ? this.wire.absence(0) : `no answer to ${count(timeouts, "send")}`;
        fail({ expected, observed, doubtful: true });
      }
    }
  }

  protected answer(wanted: (frame: Heard) => boolean): Promise<Heard | undefined> {
    const isKnown = is("SET", "UA", "DISC", "I", "RR", "REJ");
    return this.wire.poll(this.timeoutMs, (frame): frame is Heard => isKnown(frame) && wanted(frame));
  }
}
