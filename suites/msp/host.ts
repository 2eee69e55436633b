import { fail, RESENDS } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import { ID, type Message, request } from "./codec.ts";
import type { Settings } from "./settings.ts";

const POLLED = [ID.STATUS, ID.ATTITUDE, ID.RC];
const ROUNDS = 10;
const PERIOD_MS = 20;

/** The reference host: it polls a flight controller's state for a while. */
export class Host {
  constructor(
    readonly wire: Wire<Message>,
    readonly settings: Settings,
  ) {}

  async poll(): Promise<void> {
    for (let round = 0; round < ROUNDS; round++) {
      for (const id of POLLED) await this.read(id);
      await this.wire.pause(PERIOD_MS);
    }
  }

  protected request(id: number): Message {
    return request(this.settings.version, id);
  }

  /** The answer to `id`, be it damaged or an error. */
  protected async answer(id: number): Promise<Message | undefined> {
    const frame = await this.wire.poll(
      this.settings.replyTimeout,
      (frame) => (frame.kind === "reply" || frame.kind === "error") && frame.id === id,
    );
    return frame?.kind === "junk" ? undefined : frame;
  }

  private async read(id: number): Promise<void> {
    for (let sent = 0; sent <= RESENDS; sent++) {
      await this.wire.send(this.request(id));
      const answer = await this.answer(id);
      if (answer && !answer.problem) return;
    }
    fail({ expected: `an answer to ${this.request(id).label}`, observed: "none that was intact" });
  }
}
