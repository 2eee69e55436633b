import { ascii, concat } from "../../core/bytes.ts";
import { type Codec, junk } from "../../core/frame.ts";
import { serve } from "../../core/serve.ts";
import type { Wire } from "../../core/wire.ts";
import {
  encode,
  HEADER_SIZE,
  ID,
  type Message,
  mspCodec,
  packWords,
  readHeader,
  START,
  VERSIONS,
  wordsOf,
} from "./codec.ts";

const MOST_PAYLOAD = 192;

/** What a flight controller parses with: it gives up on a frame that it has no room for. */
export const controllerCodec: Codec<Message> = {
  ...mspCodec,
  scan(bytes, ended) {
    const version = bytes[0] === START && VERSIONS[bytes[1] ?? 0];
    const isTooLong =
      version && bytes.length >= HEADER_SIZE[version] && readHeader(version, bytes).length > MOST_PAYLOAD;
    return isTooLong ? junk(bytes.subarray(0, 1), "too long") : mspCodec.scan(bytes, ended);
  },
};

/** A level quadcopter at rest. IDs 1 to 3 and 100 are the versions that hosts ask for first. */
const READINGS: Readonly<Record<number, Uint8Array>> = {
  1: Uint8Array.of(0, 1, 44),
  2: ascii("LNKP"),
  3: Uint8Array.of(1, 0, 0),
  100: Uint8Array.of(240, 3, 0, 0, 0, 0, 0),
  [ID.STATUS]: concat(packWords([1000, 0, 1, 0, 0]), [0]),
  [ID.RAW_IMU]: packWords([0, 0, 512, 0, 0, 0, 0, 0, 0]),
  [ID.MOTOR]: packWords([1000, 1000, 1000, 1000, 0, 0, 0, 0]),
  [ID.ATTITUDE]: packWords([-25, 14, 45]),
  [ID.ALTITUDE]: packWords([0, 0, 0]),
};

/** SET_RAW_RC has the throttle before yaw, and RC after it. */
const WRITTEN_AT = [0, 1, 3, 2];

/** The reference flight controller. */
export class Controller {
  /** Roll, pitch, yaw, throttle and the AUX channels. */
  protected channels = [1500, 1500, 1500, 1000, 1000, 1000, 1000, 1000];

  serve(wire: Wire<Message>): Promise<void> {
    return serve(wire, async (frame) => {
      if (frame.kind !== "junk" && this.accepts(frame)) await this.respond(wire, frame);
    });
  }

  answer(request: Message): Message {
    const payload = this.execute(request);
    return encode(request.version, payload ? "reply" : "error", request.id, payload);
  }

  protected accepts({ kind, problem }: Message): boolean {
    return kind === "request" && !problem;
  }

  protected respond(wire: Wire<Message>, request: Message): Promise<void> {
    return wire.send(this.answer(request));
  }

  /** The reply's payload, or undefined for an ID that it does not know. */
  protected execute({ id, payload }: Message): Uint8Array | undefined {
    if (id === ID.RC) return packWords(this.channels);
    if (id !== ID.SET_RAW_RC) return READINGS[id];
    const written = wordsOf(payload);
    this.channels = this.channels.map((value, slot) => written[WRITTEN_AT[slot] ?? slot] ?? value);
    return concat();
  }
}

/** It knows every ID, so that a host sees an error reply only where a rule sends one. */
export class ObligingController extends Controller {
  protected override execute(request: Message): Uint8Array {
    const isWrite = request.id >= ID.SET_RAW_RC && request.payload.length > 0;
    return super.execute(request) ?? new Uint8Array(isWrite ? 0 : 64);
  }
}
