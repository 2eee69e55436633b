import { chunks, equal } from "../../core/bytes.ts";
import { check, fail, RESENDS } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import { ACK, COMMAND, command, type Packet, type Traffic } from "./codec.ts";
import { modeOf } from "./esc.ts";
import { ALIVE, ENTER, EXIT } from "./guard.ts";
import { has, pageSizeOf, type Settings } from "./settings.ts";

const CHUNK = 128;

/** The reference host. It only reads an ESC, unless it is given a scratch page to flash. */
export class Host {
  constructor(
    readonly wire: Wire<Traffic>,
    readonly settings: Settings,
  ) {}

  async run(image: Uint8Array): Promise<void> {
    const { passthrough, channel, replyTimeout } = this.settings;
    if (passthrough) {
      await this.wire.send(ENTER);
      await this.wire.expect("a reply to MSP 245", replyTimeout, ({ kind }) => kind === "reply");
    }
    try {
      await this.perform(ALIVE);
      await this.work(image, await this.perform(command(COMMAND.InitFlash, [channel])));
      await this.perform(command(COMMAND.Reset, [channel]));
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
      const answer = await this.exchange(packet);
      if (this.worked(packet, answer)) return (answer ?? packet).params;
    }
    return fail({ expected: `${packet.label} to work`, observed: `${RESENDS + 1} failures` });
  }

  private async work(image: Uint8Array, identity: Uint8Array): Promise<void> {
    const { scratchPage } = this.settings;
    const mode = modeOf(identity);
    const base = (scratchPage ?? 0) * pageSizeOf(mode);
    const pieces = chunks(image, CHUNK).map((data, index) => ({ data, address: base + index * CHUNK }));
    if (scratchPage !== undefined) {
      if (has(mode, "PageErase")) await this.perform(command(COMMAND.PageErase, [scratchPage]));
      for (const { data, address } of pieces) await this.perform(command(COMMAND.Write, data, address));
    }
    for (const { data, address } of pieces) {
      const read = await this.perform(command(COMMAND.Read, [data.length], address));
      check(scratchPage === undefined || equal(read, data), {
        expected: "what was written",
        observed: "other data",
      });
    }
  }
}
