import { serve } from "../../../core/serve.ts";
import type { Peer } from "../../../core/suite.ts";
import type { Wire } from "../../../core/wire.ts";
import type { Heard } from "../codec.ts";
import { type CrsfFrame, extended, firmwareCodec, TYPE } from "../codec.ts";
import { DEVICE_INFO } from "../editions.ts";
import { pack } from "../layout.ts";
import type { Settings } from "../settings.ts";

export const deviceInfo = (destination: number, origin: number, name: string, parameters = 0): CrsfFrame =>
  extended(TYPE.deviceInfo, destination, origin, pack(DEVICE_INFO, { name, "firmware ID": 1, parameters }));

/** What the reference roles that listen have in common. */
export abstract class Node {
  constructor(protected readonly peer: Peer<Settings>) {}

  run(): Promise<unknown> {
    return this.listenOn(this.open());
  }

  protected open(link?: string): Wire<CrsfFrame> {
    return this.peer.wire(firmwareCodec, link);
  }

  protected listenOn(wire: Wire<CrsfFrame>): Promise<void> {
    return serve(wire, (frame) => this.hear(frame, wire));
  }

  protected async hear(frame: Heard, wire: Wire<CrsfFrame>): Promise<void> {
    if (frame.kind === "frame" && this.isIntact(frame)) await this.onFrame(frame, wire);
  }

  protected isIntact(frame: CrsfFrame): boolean {
    return !frame.problem;
  }

  protected abstract onFrame(frame: CrsfFrame, wire: Wire<CrsfFrame>): Promise<void> | void;
}
