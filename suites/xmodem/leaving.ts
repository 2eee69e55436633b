// How a DUT that stays up is taken out of a transfer. CAN is optional, so it may know only the proper end.
import type { Frame } from "../../core/frame.ts";
import type { Wire } from "../../core/wire.ts";
import { ACK, control, EOT, is } from "./codec.ts";
import type { Settings } from "./settings.ts";

const CANS_TO_LEAVE = 8;
const QUIET_MS = 1200;
const ANSWER_MS = 2500;

/** Cancels whatever transfer the DUT may be in, and returns what it said to that. */
async function cancel(wire: Wire<Frame>): Promise<Frame[]> {
  await wire.untilQuiet(QUIET_MS, 3000);
  await wire.send(control("CAN", CANS_TO_LEAVE));
  return wire.untilQuiet(QUIET_MS, 5000);
}

export async function cancelAndWait(wire: Wire<Frame>): Promise<void> {
  await cancel(wire);
}

/** Only a NAK gets an EOT: it shows that a receiver is listening, and not a shell, which 04 would close. */
export async function leaveReceiver(wire: Wire<Frame>, { idleTimeout }: Settings): Promise<void> {
  let word = (await cancel(wire)).at(-1) ?? (await wire.poll(idleTimeout + ANSWER_MS));
  // The first EOT may be refused.
  for (let sent = 0; sent < 2 && word?.kind === "NAK"; sent++) {
    await wire.send(EOT);
    word = await wire.poll(ANSWER_MS, is("ACK", "NAK", "CAN"));
  }
}

/** Acknowledges the rest of the file, if the sender goes on after the CANs. */
export async function leaveSender(wire: Wire<Frame>): Promise<void> {
  await cancel(wire);
  for (;;) {
    await wire.send(ACK);
    const frame = await wire.poll(ANSWER_MS, is("block", "EOT"));
    if (frame?.kind === "EOT") await wire.send(ACK);
    if (frame?.kind !== "block") return;
  }
}
