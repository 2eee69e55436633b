// The demo's DUT, as a program of its own: demo-dut.js correct|faulty PORT OUT
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { realClock } from "../core/clock.ts";
import { Wire } from "../core/wire.ts";
import { streamLink } from "../drivers/stream.ts";
import type { Block } from "../suites/xmodem/codec.ts";
import { STANDARD } from "../suites/xmodem/profiles.ts";
import { Receiver, receiverCodec } from "../suites/xmodem/receiver.ts";

class StoresRepeats extends Receiver {
  protected override async onRepeat(block: Block): Promise<void> {
    this.store(block);
    await super.onRepeat(block);
  }
}

const [variant, port, out = "out.bin"] = process.argv.slice(2);
const socket = connect({ host: "127.0.0.1", port: Number(port), noDelay: true });
const link = streamLink(socket, socket, () => "the sender hung up");
const wire = new Wire({ link, codec: receiverCodec(STANDARD), clock: realClock });
const receiver = new (variant === "faulty" ? StoresRepeats : Receiver)(wire, STANDARD);
try {
  writeFileSync(out, await receiver.receive());
} catch {
  process.exitCode = 1;
}
socket.end();
