import type { Junk } from "../../core/frame.ts";
import type { Wire } from "../../core/wire.ts";
import { patienceFor } from "../msp/patience.ts";
import { COMMAND, type Packet, type Traffic } from "./codec.ts";
import { Interface } from "./interface.ts";
import type { Settings } from "./settings.ts";

/** Enough to flash and verify four ESCs. */
const MOST_FRAMES = 5000;

/** A virtual board that is served for as long as a host has something to do. */
export class Board {
  private readonly interface: Interface;
  private frames = 0;

  constructor(
    private readonly wire: Wire<Traffic>,
    settings: Settings,
    private readonly inspect: (frame: Traffic | Junk) => void = () => {},
  ) {
    this.interface = new Interface({ ...settings, passthrough: false });
  }

  /** The next command within `ms`, unanswered. Keep-alives and MSP are answered meanwhile. */
  async next(ms: number): Promise<Packet | undefined> {
    const deadline = this.wire.clock.now() + patienceFor(this.wire, ms);
    while (this.frames++ < MOST_FRAMES && this.wire.clock.now() <= deadline) {
      const frame = await this.wire.next(deadline - this.wire.clock.now());
      if (!frame) break;
      this.inspect(frame);
      if (frame.kind === "command" && frame.command !== COMMAND.TestAlive) return frame;
      if (frame.kind !== "junk") await this.serve(frame);
    }
    return undefined;
  }

  async serve(frame: Traffic): Promise<void> {
    const response = this.interface.respond(frame);
    if (response) await this.wire.send(response);
  }
}
