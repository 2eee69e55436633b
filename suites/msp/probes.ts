// How msp and fourway alike put requests to a device.
import type { Frame } from "../../core/frame.ts";
import { count, seconds } from "../../core/text.ts";
import { fail, succeeds, undecided } from "../../core/verdict.ts";
import type { Received, Wire } from "../../core/wire.ts";

/** A parser that has lost its place must find it again within this many bytes of requests. */
const RECOVERY_BYTES = 600;
const BYTE_GAP_MS = 5;
/** A parser may give up on a frame that pauses for longer. */
const LONGEST_FAIR_GAP_MS = 25;

interface Insisting<F extends Frame> {
  /** Sent in turn, over and over. */
  requests: readonly Frame[];
  wanted(frame: Received<F>): boolean;
  /** How long an answer may take; requests go out at a tenth of it. */
  timeout: number;
  /** The fault that came before, if any. */
  after?: string;
}

/** Repeats requests until one is answered, and leaves the line quiet. Going past the bound is a violation. */
export async function insist<F extends Frame>(
  wire: Wire<F>,
  { requests, wanted, timeout, after }: Insisting<F>,
): Promise<Received<F>> {
  const pace = timeout / 10;
  let sent = 0;
  let answer: Received<F> | undefined;
  for (let bytes = 0; bytes < RECOVERY_BYTES && !answer && !wire.closed; sent++) {
    const request = requests[sent % requests.length];
    if (!request) throw new RangeError("no request to send");
    await wire.send(request);
    bytes += request.bytes.length;
    answer = await wire.poll(pace, wanted);
  }
  answer ??= await wire.next(timeout, wanted);
  if (!answer) {
    fail({
      expected: `an answer within ${RECOVERY_BYTES} bytes of requests${after ? ` after ${after}` : ""}`,
      observed: `none to ${count(sent, "request")}${wire.closed ? `, then ${wire.closed}` : ""}`,
      doubtful: true,
    });
  }
  // A slow device may still owe answers, which must not be taken for those to a later frame.
  await wire.untilQuiet(sent > 1 ? timeout : pace, sent * timeout);
  return answer;
}

/** A violation unless a request that comes one byte at a time is answered. */
export async function byteByByte<F extends Frame>(
  wire: Wire<F>,
  request: Frame,
  wanted: (frame: Received<F>) => boolean,
  timeout: number,
): Promise<void> {
  for (let tries = 1; ; tries++) {
    const gap = await wire.sendInPieces(request, 1, BYTE_GAP_MS);
    const answer = wire.expect(`an answer to ${request.label}, sent byte by byte`, timeout, wanted);
    if (gap <= LONGEST_FAIR_GAP_MS) return void (await answer);
    if (await succeeds(answer)) return;
    if (tries === 5) undecided(`The host stalled for ${seconds(gap)} between two bytes.`);
  }
}
