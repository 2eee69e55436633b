import type { Wire } from "../../../core/wire.ts";
import { BROADCAST, type CrsfFrame, senderOf, TYPE } from "../codec.ts";
import { deviceInfo, Node } from "./node.ts";

type Port = Wire<CrsfFrame>;

/** Forwards frames between its links, and answers pings as a receiver. */
export class Router extends Node {
  protected readonly address = this.peer.settings.address ?? 0xec;
  protected readonly ports = [undefined, ...this.peer.links].map((link) => this.open(link));
  protected readonly routes = new Map<number, Port>();

  override run(): Promise<unknown> {
    return Promise.all(this.ports.map((port) => this.listenOn(port)));
  }

  protected async onFrame(frame: CrsfFrame, from: Port): Promise<void> {
    const { type, origin, destination } = frame;
    if (this.isLooped(frame)) return;
    if (origin) this.routes.set(origin, from);
    if (type === TYPE.ping && origin && (destination === BROADCAST || destination === this.address))
      await from.send(deviceInfo(origin, this.address, "linkproof router"));
    if (destination !== this.address) for (const port of this.exits(frame, from)) await port.send(frame);
  }

  protected isLooped(frame: CrsfFrame): boolean {
    return senderOf(frame) === this.address;
  }

  protected exits({ destination = BROADCAST }: CrsfFrame, from: Port): Port[] {
    const known = this.routes.get(destination);
    return known && known !== from ? [known] : this.ports.filter((port) => port !== from);
  }
}
