// How a transfer ends, well or by CAN: steps that the rules of the whole XMODEM family share.
import type { Frame } from "../../core/frame.ts";
import { check } from "../../core/verdict.ts";
import { ACK, EOT, is } from "./codec.ts";
import { holding } from "./receiving.ts";
import { begin } from "./sending.ts";
import type { TolerantSender } from "./tolerant-sender.ts";
import type { XmodemBench } from "./variant.ts";

/** How long a DUT gets to act on a byte that needs no answer. */
export const REACTION_MS = 1500;

export const LOST_LAST_BYTES = "The DUT stopped, and the pty lost its last bytes.";

/** Sends `frame` until it is acknowledged. The ACK may be missing only if the link is what lost it. */
export async function expectLastAck(
  bench: XmodemBench,
  sender: TolerantSender,
  frame: Frame = EOT,
): Promise<void> {
  try {
    await sender.deliver(frame);
  } catch (error) {
    if (!sender.wire.lostLastBytes) throw error;
    if (sender.pieces.length > 0) await sender.expectStored();
    bench.note("The DUT flushed the pty as it exited, which can lose its last ACK; its data is right.");
  }
}

/** Sends `run` in the middle of a file, after which the DUT must not go on. */
export async function expectReceiverStopped(bench: XmodemBench, run: Frame, name: string): Promise<void> {
  const sender = await begin(bench, { blocks: 4, delivered: 2 });
  await sender.send(run);
  await sender.wire.during(REACTION_MS);
  const ackFor = async (number: number) => {
    // A receiver that took the CANs for noise may refuse the block once before it takes it.
    for (let copy = 1; copy <= 2; copy++) {
      await sender.wire.send(sender.block(number));
      const answer = await sender.answer(3000);
      if (answer?.kind === "ACK") return answer;
      if (answer?.kind === "CAN") break;
    }
    return undefined;
  };
  // One ACK proves nothing: some receivers acknowledge the CANs themselves, once the line is quiet.
  const frame = (await ackFor(3)) && (await ackFor(4));
  check(!frame, { expected: `no ACK after ${name}`, observed: "ACK for the next two blocks", frame });
}

/** Sends `run` in the middle of a file, after which the DUT must not go on. */
export async function expectSenderStopped(bench: XmodemBench, run: Frame, name: string): Promise<void> {
  const { wire } = (await holding(bench, 2, 3)).receiver;
  await wire.send(run);
  // The first CAN alone may pass for a damaged answer, and bring the block once more.
  await wire.during(REACTION_MS);
  await wire.send(ACK);
  await wire.expectNone(`no more blocks after ${name}`, REACTION_MS, is("block"));
}
