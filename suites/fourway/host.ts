import { equal } from "../../core/bytes.ts";
import { check, fail, RESENDS } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import { ACK, ALIVE, COMMAND, command, ENTER, EXIT, type Packet, type Traffic } from "./codec.ts";
import { has, hasLargePages, modeOf, pageSizeOf } from "./esc.ts";
import type { Settings } from "./settings.ts";

const CHUNK = 128;

/** The reference host. It reads a page of an ESC; a scratch page it also erases and writes back. */
export class Host {
  /** What is owed to the ESC if the work is interrupted, to be sent in this order. */
  private owed: Packet[] = [];

  constructor(
    public wire: Wire<Traffic>,
    readonly settings: Settings,
  ) {}

  /** An interruption breaks the wire; `spareWire` gives one on which the board can still be handed back. */
  async run(spareWire?: () => Wire<Traffic>): Promise<void> {
    const { passthrough, channel, replyTimeout } = this.settings;
    const reset = command(COMMAND.Reset, [channel]);
    try {
      if (passthrough) {
        await this.wire.send(ENTER);
        await this.wire.expect("a reply to MSP 245", replyTimeout, ({ kind }) => kind === "reply");
      }
      await this.perform(ALIVE);
      this.owed = [reset];
      await this.work(await this.perform(command(COMMAND.InitFlash, [channel])));
      await this.perform(reset);
    } catch (error) {
      if (spareWire && error instanceof Error && error.name === "AbortError")
        await this.handBack(spareWire());
      throw error;
    } finally {
      await this.exchange(EXIT);
    }
  }

  protected async exchange(packet: Packet): Promise<Packet | undefined> {
    await this.wire.send(packet);
    const frame = await this.wire.poll(this.settings.escTimeout, ({ kind }) => kind === "answer");
    return frame?.kind === "answer" ? frame : undefined;
  }

  protected worked(packet: Packet, answer: Packet | undefined): boolean {
    return answer?.command === packet.command && !answer.problem && answer.ack === ACK.OK;
  }

  protected async perform(packet: Packet): Promise<Uint8Array> {
    for (let sent = 0; sent <= RESENDS; sent++) {
      if (sent > 0) await this.exchange(ALIVE);
      const answer = await this.exchange(packet);
      if (this.worked(packet, answer)) return (answer ?? packet).params;
    }
    return fail({ expected: `${packet.label} to work`, observed: `${RESENDS + 1} failures` });
  }

  private async handBack(wire: Wire<Traffic>): Promise<void> {
    this.wire = wire;
    // An answer is on its way, and must not be taken for that to the next command.
    await wire.poll(this.settings.escTimeout, ({ kind }) => kind !== "junk");
    if (this.owed.length === 0) return;
    for (const packet of [ALIVE, ...this.owed]) await this.perform(packet);
  }

  private async work(identity: Uint8Array): Promise<void> {
    const { scratchPage, pageSize } = this.settings;
    const mode = modeOf(identity);
    const base = (scratchPage ?? 0) * pageSizeOf(mode);
    if (scratchPage !== undefined && pageSize !== pageSizeOf(mode))
      fail({ expected: `an ESC with pages of ${pageSize} bytes`, observed: `one of kind ${mode}` });
    const read = (address: number) => this.perform(command(COMMAND.Read, [CHUNK], address));
    const found = new Map<number, Uint8Array>();
    for (let at = base; at < base + pageSizeOf(mode); at += CHUNK) found.set(at, await read(at));
    if (scratchPage === undefined || hasLargePages(identity)) return;
    const rewriting = [...found].map(([address, data]) => command(COMMAND.Write, data, address));
    if (has(mode, "PageErase")) rewriting.unshift(command(COMMAND.PageErase, [scratchPage]));
    this.owed.unshift(...rewriting);
    for (const packet of rewriting) await this.perform(packet);
    this.owed.splice(0, rewriting.length);
    for (const [address, data] of found)
      check(equal(await read(address), data), { expected: "what was written", observed: "other data" });
  }
}
